-- Stores a worker's state as "<time> <state>".
--
-- KEYS[1]  the hash of workers
-- ARGV[1]  the worker's id
-- ARGV[2]  its state, as JSON
-- ARGV[3]  how long a heartbeat stays valid, in milliseconds
-- Returns  nil

local workers = KEYS[1]
local id, state, ttlMs = unpack(ARGV)

redis.call('HSET', workers, id, now .. ' ' .. state)
redis.call('PEXPIRE', workers, ttlMs)
