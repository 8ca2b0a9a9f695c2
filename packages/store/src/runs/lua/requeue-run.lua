-- Puts a run that was restored from a backup back in its group, unless it is suspended. Its outbox entry is not
-- returned: a worker's sweep finds it later.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id  the run's id
-- Returns  nil

local id = unpack(ARGV)

local phase, group = getFields(id, 'phase', GROUP)
if not phase or phase == SUSPENDED then return end
redis.call('LREM', group, 0, id)
setFields(id, 'status', 'queued')
joinGroup(id)
