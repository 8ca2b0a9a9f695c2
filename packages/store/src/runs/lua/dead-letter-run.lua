-- Adds a run to the set of dead letters, and drops the entries that are past retention.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id  the run's id
-- Returns  nil

local id = unpack(ARGV)

redis.call('ZREMRANGEBYSCORE', DEAD_LETTERS_KEY, 0, now - RETENTION_MS)
redis.call('ZADD', DEAD_LETTERS_KEY, now, id)
refreshTtl(DEAD_LETTERS_KEY)
