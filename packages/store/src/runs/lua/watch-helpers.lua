-- The functions shared by the scripts of watch-store.ts. scripts.ts prepends this file to each, after run-helpers.lua.

-- Unused budget is kept for this long, which is more than the time between two sweeps.
local BURST_MS = 2000

-- The request budget is stored as one time, which each request moves forward. Polls wait while it is in the future.
local function requestsPaidUntil() return math.max(tonumber(redis.call('GET', WATCH_BUDGET_KEY) or 0), now - BURST_MS) end

local function spendRequests(requests)
  redis.call('SET', WATCH_BUDGET_KEY, requestsPaidUntil() + requests * MS_PER_REQUEST, 'PX', HOUR_MS)
end

-- Returns the watches of an index, newest first, and removes those that have ended or been asked to stop.
local function liveWatches(index)
  local live = {}
  for _, id in ipairs(redis.call('ZREVRANGE', index, 0, -1)) do
    local status, stopRequested = getFields(id, 'status', 'stop')
    if isUnfinished(status) and not stopRequested then table.insert(live, id) else redis.call('ZREM', index, id) end
  end
  return live
end
