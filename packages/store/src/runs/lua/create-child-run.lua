-- Creates a child run, unless it exists already. The children of one parent form one group. A child is not added to the
-- run indexes, because it is found through its parent.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  parentId     the parent's id
-- ARGV[2]  attempt      the caller's attempt number on the parent
-- ARGV[3]  id           the child's id
-- ARGV[4]  spec         the child's encrypted RunSpec
-- ARGV[5]  requester    the requester's id
-- ARGV[6]  lane         the queue that its job goes on
-- ARGV[7]  concurrency  how many of the parent's children may be due or active at once; 0 for no limit
-- Returns  the new outbox entries, or nil if the parent's attempt is superseded

local parentId, attempt, id, spec, requester, lane, concurrency = unpack(ARGV)

if not isCurrentAttempt(parentId, attempt) then return nil end
if redis.call('EXISTS', runKey(id)) == 1 then return dispatches end

setFields(id, SPEC, spec, 'requester', requester, 'status', 'queued')
setFields(id, 'lane', lane, GROUP, groupKey('children:' .. parentId), CONCURRENCY, concurrency)
-- A parent holds its slot while it waits for its children, so a requester's children have a quota of their own.
local slots = getFields(parentId, 'slots')
if slots then
  setFields(id, 'quota', quotaKey('children:' .. requester), 'slots', math.max(tonumber(slots), tonumber(concurrency)))
end
redis.call('SADD', childrenKey(parentId), id)
refreshTtl(runKey(id))
refreshTtl(childrenKey(parentId))
joinGroup(id)
return dispatches
