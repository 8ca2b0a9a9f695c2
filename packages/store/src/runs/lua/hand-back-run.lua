-- Dispatches an active run again so that another worker takes it over, as when a worker shuts down. The abandoned
-- attempt does not count as a crash. Does nothing if the attempt is superseded.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id       the run's id
-- ARGV[2]  attempt  the caller's attempt number
-- Returns  the new outbox entries

local id, attempt = unpack(ARGV)

if isCurrentAttempt(id, attempt) then
  redis.call('HINCRBY', runKey(id), UNFINISHED_ATTEMPTS, -1)
  redis.call('HDEL', runKey(id), BLAMED_CRASHES)
  dispatch(id)
end
return dispatches
