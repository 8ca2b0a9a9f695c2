-- Resumes the watches that are due, as far as the request budget allows. They do not join their group or the set of
-- waiting runs, so a poll counts against no limit.
--
-- KEYS     none (see scripts.ts)
-- Returns  the new outbox entries

local BATCH_SIZE = 100

for _, id in ipairs(redis.call('ZRANGEBYSCORE', WATCH_ALARMS_KEY, 0, now, 'LIMIT', 0, BATCH_SIZE)) do
  local phase, status, isWoken = getFields(id, 'phase', 'status', 'woken')
  if not isUnfinished(status) then
    redis.call('ZREM', WATCH_ALARMS_KEY, id)
  elseif phase == ACTIVE then
    setWatchAlarm(id, WATCH_LEASE_MS)
  elseif phase ~= SUSPENDED then
    -- Its job may be lost: the sweep of a release without this lane discards the outbox entries that it finds for it.
    dispatch(id)
  elseif requestsPaidUntil() <= now then
    spendRequests(1)
    setFields(id, 'input', ALARM_INPUT)
    if isWoken then setFields(id, 'wakeup', 1) end
    redis.call('HDEL', runKey(id), 'woken')
    dispatch(id)
  end
end
return dispatches
