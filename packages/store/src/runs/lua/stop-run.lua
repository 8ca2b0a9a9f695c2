-- Asks a run to stop, whatever its phase.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id           the run's id
-- ARGV[2]  shouldErase  optional; if present, the run is also deleted once it has ended
-- Returns  the new outbox entries

local id, shouldErase = unpack(ARGV)

requestStop(id, shouldErase)
return dispatches
