-- The functions shared by the run scripts. scripts.ts prepends this file to each of them, and defines the upper-case
-- constants used here. It is not a script itself, so it has no KEYS, ARGV or return value.
--
-- run-store.ts explains phases, groups, quotas, dispatches and the outbox. record.ts lists the fields of a run's hash.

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

-- How long a held run's outbox entry is put off, and so how often a sweep looks at its quota again.
local HOLD_MS = 10000

-- The outbox entries that this call has added. A script returns them, and its caller adds their jobs to BullMQ.
local dispatches = {}

local function runKey(id) return PREFIX .. 'run:' .. id end
local function eventsKey(id) return runKey(id) .. ':events' end
local function inboxKey(id) return runKey(id) .. ':inbox' end
local function childrenKey(id) return runKey(id) .. ':children' end
local function groupKey(name) return PREFIX .. 'line:' .. name end
local function quotaKey(name) return groupKey('quota:' .. name) end
local function workKey(requester) return groupKey('work:' .. requester) end
local function requesterRunsKey(requester) return RUNS_KEY .. ':' .. requester end

local function getFields(id, ...) return unpack(redis.call('HMGET', runKey(id), ...)) end
local function setFields(id, ...) redis.call('HSET', runKey(id), ...) end
local function refreshTtl(key) redis.call('PEXPIRE', key, RETENTION_MS) end

local function isUnfinished(status) return status == 'waiting' or status == 'queued' or status == 'running' end
local function isDueOrActive(phase) return phase == DUE or phase == ACTIVE end

local function setWatchAlarm(id, delayMs)
  redis.call('ZADD', WATCH_ALARMS_KEY, now + delayMs, id)
  refreshTtl(WATCH_ALARMS_KEY)
end

local function addToOutbox(entry, delayMs)
  redis.call('ZADD', OUTBOX_KEY, now + delayMs, entry)
  refreshTtl(OUTBOX_KEY)
end

-- Makes a run due under a new dispatch id, which makes every older job for it stale. Returns its outbox entry.
local function makeDue(id)
  local lane, priority, stopRequested, heldEntry = getFields(id, 'lane', 'priority', 'stop', 'held')
  if heldEntry then
    redis.call('ZREM', OUTBOX_KEY, heldEntry)
    redis.call('HDEL', runKey(id), 'held')
  end
  if lane == WATCH_LANE then setWatchAlarm(id, WATCH_LEASE_MS) end
  -- A stopped run only has to report that it has stopped, so it need not wait for capacity in its own lane.
  if stopRequested then lane = 'instant' end
  setFields(id, 'phase', DUE)
  local dispatchId = redis.call('HINCRBY', runKey(id), DISPATCH_ID, 1)
  return table.concat({ id, dispatchId, lane, priority }, '/')
end

-- Makes a run due, and has its job sent.
local function dispatch(id)
  local entry = makeDue(id)
  addToOutbox(entry, 0)
  table.insert(dispatches, entry)
end

-- Makes a run due, but puts off its job until its quota has a slot for it.
local function hold(id)
  local entry = makeDue(id)
  addToOutbox(entry, HOLD_MS)
  setFields(id, 'held', entry)
end

-- A release without quotas leaves the field `held` behind when it starts or stops the run, so that alone is not enough.
local function isHeld(id)
  local phase, dispatchId, heldEntry = getFields(id, 'phase', DISPATCH_ID, 'held')
  return phase == DUE and heldEntry and heldEntry:match('/(%d+)/') == dispatchId
end

-- Dispatches the held runs among the first `slots` of a quota. Drops the ids of runs that have expired, or that a
-- release without quotas has suspended.
local function advanceQuota(quota, slots)
  for _, id in ipairs(redis.call('LRANGE', quota, 0, slots - 1)) do
    if not isDueOrActive(getFields(id, 'phase')) then
      redis.call('LREM', quota, 1, id)
      return advanceQuota(quota, slots)
    end
    if isHeld(id) then dispatch(id) end
  end
end

-- An active run may be waiting for a command that it has started, so it shares its slot with one command at a time.
-- The command goes right after it in the quota, and so keeps the slot if it lasts longer. Returns whether it may start.
local function shareStartersSlot(id, quota)
  local starter = getFields(id, 'starter')
  if not starter then return false end
  local phase, sharer = getFields(starter, 'phase', 'sharer')
  if phase ~= ACTIVE or (sharer and isDueOrActive(getFields(sharer, 'phase'))) then return false end
  if redis.call('LINSERT', quota, 'AFTER', starter, id) <= 0 then return false end
  setFields(starter, 'sharer', id)
  return true
end

-- Takes a run that its group lets start, and dispatches it or, if its quota is full, holds it.
local function admit(id)
  local quota, slots, priority, stopRequested = getFields(id, 'quota', 'slots', 'priority', 'stop')
  if not quota or stopRequested then return dispatch(id) end
  redis.call('LREM', quota, 0, id)
  advanceQuota(quota, slots)
  local isFull = redis.call('LLEN', quota) >= tonumber(slots)
  if isFull and shareStartersSlot(id, quota) then return dispatch(id) end
  local position = redis.call('RPUSH', quota, id)
  refreshTtl(quota)
  setFields(id, 'priority', math.min(math.max(position, tonumber(priority)), MAX_PRIORITY))
  if isFull then hold(id) else dispatch(id) end
end

local function leaveQuota(id)
  local quota, slots = getFields(id, 'quota', 'slots')
  if not quota then return end
  redis.call('LREM', quota, 0, id)
  advanceQuota(quota, slots)
end

-- Admits the pending runs among the first `concurrency` of a group. Drops ids whose record has expired.
local function advanceGroup(group, concurrency)
  for _, id in ipairs(redis.call('LRANGE', group, 0, concurrency - 1)) do
    local phase = getFields(id, 'phase')
    if phase == PENDING then admit(id) end
    if not phase then
      redis.call('LREM', group, 1, id)
      return advanceGroup(group, concurrency)
    end
  end
end

-- Appends a run to its group, and admits it if the group's concurrency allows (0 means no limit).
-- Returns its position in the group, counting from 1.
local function joinGroup(id)
  local group, concurrency = getFields(id, GROUP, CONCURRENCY)
  local position = redis.call('RPUSH', group, id)
  refreshTtl(group)
  redis.call('ZADD', WAITING_KEY, now, id)
  refreshTtl(WAITING_KEY)
  setFields(id, 'phase', PENDING, 'priority', math.min(position, MAX_PRIORITY))
  if concurrency == '0' or position <= tonumber(concurrency) then admit(id) end
  return position
end

local function leaveGroup(id)
  local group, concurrency = getFields(id, GROUP, CONCURRENCY)
  redis.call('LREM', group, 1, id)
  if concurrency ~= '0' then advanceGroup(group, concurrency) end
end

-- Keeps a run that waits or is resumed in its requester's work index (see list-work.lua), however old the run is.
local function keepInWorkIndex(id)
  local requester, lane = getFields(id, 'requester', 'lane')
  if lane == 'instant' then return end
  local index = workKey(requester)
  -- Dropping one expired run for each that is added bounds an index that is never listed.
  local oldest = redis.call('ZRANGE', index, 0, 0)[1]
  if oldest and not getFields(oldest, 'status') then redis.call('ZREM', index, oldest) end
  redis.call('ZADD', index, 'NX', redis.call('ZSCORE', requesterRunsKey(requester), id) or 0, id)
  refreshTtl(index)
end

-- Queues a suspended run again, with the input that its next attempt will handle.
local function resume(id, input)
  setFields(id, 'input', input, 'status', 'queued')
  refreshTtl(runKey(id))
  redis.call('ZREM', ALARMS_KEY, id)
  keepInWorkIndex(id)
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
local function applyRateLimit(counter, maxRuns, windowMs, member)
  if maxRuns == '0' then return nil end
  local recentStarts = PREFIX .. 'rate:' .. counter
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
  local requester = getFields(id, 'requester')
  for _, index in ipairs({ RUNS_KEY, requesterRunsKey(requester), workKey(requester) }) do redis.call('ZREM', index, id) end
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
