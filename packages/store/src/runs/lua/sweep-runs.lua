-- Resumes the runs whose alarms are due, and finds the outbox entries whose jobs may never have reached BullMQ. The
-- entry of a run that is still held is put off again.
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
for _, entry in ipairs(overdue) do
  local id = entry:match('^[^/]+')
  local quota, slots, heldEntry = getFields(id, 'quota', 'slots', 'held')
  if entry == heldEntry and isHeld(id) then
    addToOutbox(entry, HOLD_MS)
    refreshTtl(runKey(id))
    refreshTtl(quota)
    -- A slot may be free: a release without quotas does not advance one when it ends a run.
    advanceQuota(quota, slots)
  else
    table.insert(dispatches, entry)
  end
end
return dispatches
