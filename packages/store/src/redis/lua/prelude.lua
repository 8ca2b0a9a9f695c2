-- Prepended to every script by script.ts. It is not a script itself, so it has no KEYS, ARGV or return value.
--
-- Defines `now`: milliseconds since the epoch by Redis's clock, which is the one clock that all processes share.

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
