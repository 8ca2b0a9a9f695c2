-- Creates a run and adds it to its group, unless it is a duplicate or exceeds a limit.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id           the run's id
-- ARGV[2]  spec         the encrypted RunSpec
-- ARGV[3]  requester    the requester's id
-- ARGV[4]  lane         the queue that its job goes on
-- ARGV[5]  groupName    the group that it joins
-- ARGV[6]  concurrency  how many runs of that group may be due or active at once; 0 for no limit
-- ARGV[7]  maxRuns      how many runs the requester may start in one window; 0 for no limit
-- ARGV[8]  windowMs     the length of that window
-- ARGV[9]  maxQueued    how many runs may be waiting in all groups together; 0 for no limit
-- ARGV[10] indexedMs    how long the lists of runs keep its id
-- ARGV[11] rateCounter  the name under which starts are counted for maxRuns
-- ARGV[12] slots        how many runs of the requester's quota may go at once; 0 if this run does not count
-- ARGV[13] starter      the id of the run that started this one as a command, or empty
-- ARGV[14] burstKey     optional; a key shared by the requests that are debounced into one run
-- ARGV[15] debounceMs   with burstKey, how long the first of those requests is delayed
-- Returns  { 'accepted', outbox entries, position in the group, id of the group's first run if it is active or nil,
--            1 if it must wait for other runs to end or nil },
--          { 'duplicate' }, { 'full' } or { 'limited', milliseconds to wait }

local id, spec, requester, lane, groupName, concurrency, maxRuns, windowMs, maxQueued = unpack(ARGV)
local indexedMs, rateCounter, slots, starter, burstKey, debounceMs = unpack(ARGV, 10)

if redis.call('EXISTS', runKey(id)) == 1 then return { 'duplicate' } end
if burstKey and redis.call('EXISTS', burstKey) == 1 then
  writeTombstone(id, RETENTION_MS)
  return { 'duplicate' }
end
redis.call('ZREMRANGEBYSCORE', WAITING_KEY, 0, now - RETENTION_MS)
if maxQueued ~= '0' and redis.call('ZCARD', WAITING_KEY) >= tonumber(maxQueued) then return { 'full' } end
local waitMs = applyRateLimit(rateCounter, maxRuns, windowMs, id)
if waitMs then return { 'limited', waitMs } end

local group = groupKey(groupName)
setFields(id, SPEC, spec, 'requester', requester, 'status', 'queued')
setFields(id, 'lane', lane, GROUP, group, CONCURRENCY, concurrency)
if slots ~= '0' then setFields(id, 'quota', quotaKey(requester), 'slots', slots) end
if starter ~= '' then setFields(id, 'starter', starter) end
refreshTtl(runKey(id))
for _, index in ipairs({ RUNS_KEY, requesterRunsKey(requester) }) do
  redis.call('ZREMRANGEBYSCORE', index, 0, now - indexedMs)
  redis.call('ZADD', index, now, id)
  redis.call('PEXPIRE', index, indexedMs)
end

-- The first request of a burst starts out suspended. An alarm queues it when the debounce period is over.
if burstKey then
  redis.call('SET', burstKey, '', 'PX', debounceMs)
  setFields(id, 'phase', SUSPENDED, 'priority', 1)
  setAlarm(id, debounceMs)
  return { 'accepted', dispatches, 1, false, false }
end

local position = joinGroup(id)
local firstId = redis.call('LINDEX', group, 0)
local mustWait = getFields(id, 'phase') == PENDING or isHeld(id)
return { 'accepted', dispatches, position, getFields(firstId, 'phase') == ACTIVE and firstId, mustWait }
