-- Reads the schema version. If there is none yet, it first stores the caller's.
--
-- KEYS[1]  the schema version hash
-- ARGV[1]  the caller's format number
-- ARGV[2]  the caller's proof: a value encrypted with its secret key
-- Returns  { format, proof, busy or nil, next or nil }

local key = KEYS[1]
local format, proof = unpack(ARGV)

if redis.call('EXISTS', key) == 0 then redis.call('HSET', key, 'format', format, 'proof', proof) end
return redis.call('HMGET', key, 'format', 'proof', 'busy', 'next')
