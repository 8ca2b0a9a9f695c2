-- Lists a requester's work: their runs other than instant commands. The work index holds all of it that is unfinished,
-- and the newest of the rest. This script fills it from the index of all the requester's runs, which every release
-- writes, and remembers how far it has read.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  requester  the requester's id
-- ARGV[2]  newest     how many of the newest runs to list even if they have ended; at most NEWEST_KEPT
-- Returns  the runs' ids, newest first, or nil if there is more to read, in which case the caller runs it again

local requester, newest = unpack(ARGV)

local BATCH_SIZE, NEWEST_KEPT = 1000, 300
-- The last minute is read again next time, in case Redis's clock is set back.
local OVERLAP_MS = 60000

local index, cursorKey = workKey(requester), groupKey('work-cursor:' .. requester)

local cursor = redis.call('GET', cursorKey) or 0
local batch = redis.call('ZRANGEBYSCORE', requesterRunsKey(requester), cursor, '+inf', 'WITHSCORES', 'LIMIT', 0, BATCH_SIZE)
for at = 1, #batch, 2 do
  if getFields(batch[at], 'lane') ~= 'instant' then redis.call('ZADD', index, batch[at + 1], batch[at]) end
end
local hasMore = #batch == 2 * BATCH_SIZE
redis.call('SET', cursorKey, hasMore and batch[#batch] or now - OVERLAP_MS)
refreshTtl(cursorKey)
refreshTtl(index)

local listed, rank = {}, 0
for _, id in ipairs(redis.call('ZREVRANGE', index, 0, -1)) do
  local status = getFields(id, 'status')
  if status then rank = rank + 1 end
  if isUnfinished(status) or (status and rank <= tonumber(newest)) then
    table.insert(listed, id)
  elseif not status or rank > NEWEST_KEPT then
    redis.call('ZREM', index, id)
  end
end
return not hasMore and listed
