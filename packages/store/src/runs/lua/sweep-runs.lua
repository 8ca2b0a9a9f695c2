-- Resumes the runs whose alarms are due, and finds the outbox entries whose jobs may never have reached BullMQ.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  minAgeMs  how long an entry must have been in the outbox to count as overdue
-- Returns  the outbox entries of the resumed runs, followed by the overdue entries

local minAgeMs = unpack(ARGV)

local BATCH_SIZE = 500

local overdue = redis.call('ZRANGEBYSCORE', OUTBOX_KEY, 0, now - minAgeMs, 'LIMIT', 0, BATCH_SIZE)
for _, id in ipairs(redis.call('ZRANGEBYSCORE', ALARMS_KEY, 0, now, 'LIMIT', 0, BATCH_SIZE)) do
  redis.call('ZREM', ALARMS_KEY, id)
  if getFields(id, 'phase') == SUSPENDED then resume(id, ALARM_INPUT) end
end
for _, entry in ipairs(overdue) do table.insert(dispatches, entry) end
return dispatches
