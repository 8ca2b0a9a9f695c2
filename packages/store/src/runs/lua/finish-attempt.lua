-- Ends an attempt: suspends the run, lets the next runs in its quota and its group start, and stops its children. An
-- input that arrived during the attempt resumes the run at once. Does nothing if the attempt is superseded.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id           the run's id
-- ARGV[2]  attempt      the caller's attempt number
-- ARGV[3]  batchId      the id of the batch in the event stream: "<attempt>-<sequence number>"
-- ARGV[4]  events       the encrypted batch of events; empty if the attempt has shown nothing
-- ARGV[5]  status       the run's new status
-- ARGV[6]  savedResult  the encrypted result to resume from; empty if the run accepts no more inputs
-- ARGV[7]  alarmMs      the delay after which an alarm resumes the run; empty for no alarm
-- ARGV[8]  retentionMs  how long the run is kept from now on
-- Returns  the new outbox entries

local id, attempt, batchId, events, status, savedResult, alarmMs, retentionMs = unpack(ARGV)

if not isCurrentAttempt(id, attempt) then return dispatches end

if events ~= '' then appendEvents(id, batchId, events) end
setFields(id, 'phase', SUSPENDED, 'status', status, UNFINISHED_ATTEMPTS, 0, FINISHED_CLEANLY, 1, 'saved', savedResult)
redis.call('HDEL', runKey(id), UNDELIVERED_RESULT, 'input', 'wakeup', 'closing', BLAMED_CRASHES)
redis.call('ZREM', WATCH_ALARMS_KEY, id)
-- A watch that is still going on must not expire, however short the retention is.
local isWatching = status == 'waiting' and getFields(id, 'lane') == WATCH_LANE
for _, key in ipairs({ runKey(id), eventsKey(id) }) do
  redis.call('PEXPIRE', key, isWatching and RETENTION_MS or retentionMs)
end
if status == 'waiting' then keepInWorkIndex(id) end
leaveQuota(id)
leaveGroup(id)
for _, childId in ipairs(redis.call('SMEMBERS', childrenKey(id))) do requestStop(childId) end
redis.call('DEL', childrenKey(id))

-- A stop that came too late for this attempt must still end a run that would otherwise go on waiting.
local stopRequested, shouldErase = getFields(id, 'stop', 'erasing')
if stopRequested and status == 'waiting' then
  dispatch(id)
  return dispatches
end

redis.call('HDEL', runKey(id), 'stop')
local inbox = inboxKey(id)
if shouldErase then
  erase(id)
elseif savedResult == '' then
  -- The attempt has closed the inbox, and its result answers the messages that were left in it.
  redis.call('DEL', inbox)
elseif redis.call('EXISTS', inbox) == 1 then
  resume(id, redis.call('LPOP', inbox))
elseif alarmMs ~= '' then
  setAlarm(id, alarmMs)
end
return dispatches
