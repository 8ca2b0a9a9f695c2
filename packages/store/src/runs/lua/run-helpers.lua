-- The functions shared by the run scripts. scripts.ts prepends this file to each of them, and defines the upper-case
-- constants used here. It is not a script itself, so it has no KEYS, ARGV or return value.
--
-- run-store.ts explains phases, groups, dispatches and the outbox. record.ts lists the fields of a run's hash.

-- The phases, and the values that they are stored as.
local PENDING, DUE, ACTIVE, SUSPENDED = 'lined', 'due', 'active', 'resting'

-- The hash fields whose stored names differ from the terms used in the code.
local SPEC, GROUP, CONCURRENCY, DISPATCH_ID = 'order', 'line', 'width', 'ticket'
local UNFINISHED_ATTEMPTS, BLAMED_CRASHES = 'tries', 'strikes'
local UNDELIVERED_RESULT, FINISHED_CLEANLY = 'settled', 'rested'

local HOUR_MS = 3600000
local MAX_PRIORITY = 1000
-- How long a watch may be due before its job is sent again, and how long a woken watch waits for more events.
local WATCH_LEASE_MS, WAKE_DELAY_MS = 60000, 500

-- The outbox entries that this call has added. A script returns them, and its caller adds their jobs to BullMQ.
local dispatches = {}

local function runKey(id) return PREFIX .. 'run:' .. id end
local function eventsKey(id) return runKey(id) .. ':events' end
local function inboxKey(id) return runKey(id) .. ':inbox' end
local function childrenKey(id) return runKey(id) .. ':children' end
local function groupKey(name) return PREFIX .. 'line:' .. name end
local function requesterRunsKey(requester) return RUNS_KEY .. ':' .. requester end

local function getFields(id, ...) return unpack(redis.call('HMGET', runKey(id), ...)) end
local function setFields(id, ...) redis.call('HSET', runKey(id), ...) end
local function refreshTtl(key) redis.call('PEXPIRE', key, RETENTION_MS) end

local function setWatchAlarm(id, delayMs)
  redis.call('ZADD', WATCH_ALARMS_KEY, now + delayMs, id)
  refreshTtl(WATCH_ALARMS_KEY)
end

-- Makes a run due under a new dispatch id, which makes every older job for it stale, and records that in the outbox.
local function dispatch(id)
  local lane, priority, stopRequested = getFields(id, 'lane', 'priority', 'stop')
  if lane == WATCH_LANE then setWatchAlarm(id, WATCH_LEASE_MS) end
  -- A stopped run only has to report that it has stopped, so it need not wait for capacity in its own lane.
  if stopRequested then lane = 'instant' end
  setFields(id, 'phase', DUE)
  local dispatchId = redis.call('HINCRBY', runKey(id), DISPATCH_ID, 1)
  local entry = table.concat({ id, dispatchId, lane, priority }, '/')
  redis.call('ZADD', OUTBOX_KEY, now, entry)
  refreshTtl(OUTBOX_KEY)
  table.insert(dispatches, entry)
end

-- Dispatches the pending runs among the first `concurrency` of a group. Drops ids whose record has expired.
local function advanceGroup(group, concurrency)
  for _, id in ipairs(redis.call('LRANGE', group, 0, concurrency - 1)) do
    local phase = getFields(id, 'phase')
    if phase == PENDING then dispatch(id) end
    if not phase then
      redis.call('LREM', group, 1, id)
      return advanceGroup(group, concurrency)
    end
  end
end

-- Appends a run to its group, and dispatches it if the group's concurrency allows (0 means no limit).
-- Returns its position in the group, counting from 1.
local function joinGroup(id)
  local group, concurrency = getFields(id, GROUP, CONCURRENCY)
  local position = redis.call('RPUSH', group, id)
  refreshTtl(group)
  redis.call('ZADD', WAITING_KEY, now, id)
  refreshTtl(WAITING_KEY)
  setFields(id, 'phase', PENDING, 'priority', math.min(position, MAX_PRIORITY))
  if concurrency == '0' or position <= tonumber(concurrency) then dispatch(id) end
  return position
end

local function leaveGroup(id)
  local group, concurrency = getFields(id, GROUP, CONCURRENCY)
  redis.call('LREM', group, 1, id)
  if concurrency ~= '0' then advanceGroup(group, concurrency) end
end

-- Queues a suspended run again, with the input that its next attempt will handle.
local function resume(id, input)
  setFields(id, 'input', input, 'status', 'queued')
  refreshTtl(runKey(id))
  redis.call('ZREM', ALARMS_KEY, id)
  joinGroup(id)
end

-- The fencing check: only the latest attempt of an active run may write.
local function isCurrentAttempt(id, attempt)
  local current, phase = getFields(id, 'attempt', 'phase')
  return current == attempt and phase == ACTIVE
end

-- Stores a batch of events and notifies readers. XADD fails for a batch that was sent twice; pcall ignores that.
local function appendEvents(id, batchId, events)
  redis.pcall('XADD', eventsKey(id), batchId, 'events', events)
  refreshTtl(eventsKey(id))
  redis.call('PUBLISH', runKey(id), '')
end

-- A sliding-window rate limit of `maxRuns` (0 means no limit) per `windowMs`. Records one start under the unique name
-- `member` and returns nil or, if the limit is reached, returns the milliseconds until the next start is allowed.
local function applyRateLimit(requester, maxRuns, windowMs, member)
  if maxRuns == '0' then return nil end
  local recentStarts = PREFIX .. 'rate:' .. requester
  redis.call('ZREMRANGEBYSCORE', recentStarts, 0, now - windowMs)
  if redis.call('ZCARD', recentStarts) >= tonumber(maxRuns) then
    return redis.call('ZRANGE', recentStarts, 0, 0, 'WITHSCORES')[2] + windowMs - now
  end
  redis.call('ZADD', recentStarts, now, member)
  redis.call('PEXPIRE', recentStarts, windowMs)
end

local function setAlarm(id, delayMs)
  local lane, isWoken = getFields(id, 'lane', 'woken')
  if lane == WATCH_LANE then return setWatchAlarm(id, isWoken and math.min(delayMs, WAKE_DELAY_MS) or delayMs) end
  redis.call('ZADD', ALARMS_KEY, now + delayMs, id)
  refreshTtl(ALARMS_KEY)
end

-- Writes an empty record, so that a redelivered request with this id is still recognized as a duplicate.
local function writeTombstone(id, ttlMs)
  setFields(id, 'empty', 1)
  redis.call('PEXPIRE', runKey(id), ttlMs)
end

local function erase(id)
  redis.call('ZREM', RUNS_KEY, id)
  redis.call('ZREM', requesterRunsKey(getFields(id, 'requester')), id)
  redis.call('DEL', runKey(id), eventsKey(id), inboxKey(id))
  writeTombstone(id, HOUR_MS)
end

-- Marks a run as stopped. An active run is notified; any other is dispatched, so that a worker reports the stop.
-- With `shouldErase` the run is also deleted: at once if it has already ended, otherwise when it ends.
local function requestStop(id, shouldErase)
  local phase, status, stopRequested = getFields(id, 'phase', 'status', 'stop')
  if not phase then return end
  local hasEnded = phase == SUSPENDED and status ~= 'waiting' and status ~= 'queued'
  if hasEnded then
    if shouldErase then erase(id) end
    return
  end
  if shouldErase then setFields(id, 'erasing', 1) end
  if stopRequested then return end
  setFields(id, 'stop', 1)
  redis.call('ZREM', ALARMS_KEY, id)
  if phase == ACTIVE then redis.call('PUBLISH', inboxKey(id), '') else dispatch(id) end
end
