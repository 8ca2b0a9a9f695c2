-- Acquires a lock if it is free, or renews its lease if the caller already holds it.
--
-- KEYS[1]  the lock
-- ARGV[1]  the caller's unique token
-- ARGV[2]  the length of the lease, in milliseconds
-- Returns  the holder's token, which is the caller's own on success

local lock = KEYS[1]
local token, leaseMs = unpack(ARGV)

local holder = redis.call('GET', lock) or token
if holder == token then redis.call('SET', lock, token, 'PX', leaseMs) end
return holder
