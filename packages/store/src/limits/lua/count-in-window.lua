-- Increments a fixed-window counter. The window starts at the first increment.
--
-- KEYS[1]  the counter
-- ARGV[1]  the length of the window, in milliseconds
-- Returns  the count, including this increment

local key, windowMs = KEYS[1], ARGV[1]

local count = redis.call('INCR', key)
if count == 1 then redis.call('PEXPIRE', key, windowMs) end
return count
