-- Releases a lock, unless the caller's lease has expired and someone else now holds it.
--
-- KEYS[1]  the lock
-- ARGV[1]  the caller's unique token
-- Returns  nil

local lock, token = KEYS[1], ARGV[1]

if redis.call('GET', lock) == token then redis.call('DEL', lock) end
