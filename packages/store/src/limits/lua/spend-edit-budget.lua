-- A rate limiter (the generic cell rate algorithm). The key holds the time up to which the budget is already spent.
-- Each edit moves that time forward, and an edit is refused while that time is a whole burst ahead of the clock.
--
-- KEYS[1]  the platform's budget
-- ARGV[1]  the burst allowance, in milliseconds
-- ARGV[2]  the cost of one edit in milliseconds or, with ARGV[3], the length of the pause
-- ARGV[3]  optional; if present, uses up the budget so that every edit is refused for ARGV[2] milliseconds
-- Returns  0 if the edit is refused, otherwise 1

local key = KEYS[1]
local burstMs, costMs, pause = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]

local spentUntil = math.max(tonumber(redis.call('GET', key) or 0), now)
if pause then
  spentUntil = math.max(spentUntil, now + burstMs + costMs)
elseif spentUntil - now >= burstMs then
  return 0
else
  spentUntil = spentUntil + costMs
end
redis.call('SET', key, spentUntil, 'PX', spentUntil - now)
return 1
