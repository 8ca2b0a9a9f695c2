-- Brings forward the alarms of watches. One that is not suspended is woken after its attempt, which may have read GitHub
-- before the event. Other runs are left alone.
--
-- KEYS     none (see scripts.ts)
-- ARGV     the runs' ids
-- Returns  nil

for _, id in ipairs(ARGV) do
  local lane, phase, status = getFields(id, 'lane', 'phase', 'status')
  if lane == WATCH_LANE and isUnfinished(status) then
    setFields(id, 'woken', 1)
    if phase == SUSPENDED then redis.call('ZADD', WATCH_ALARMS_KEY, 'XX', 'LT', now + WAKE_DELAY_MS, id) end
  end
end
