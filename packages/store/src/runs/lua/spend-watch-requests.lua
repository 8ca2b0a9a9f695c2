-- Counts requests against the budget that all watches share. Running it twice only delays the next polls a little.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  requests  how many were made
-- Returns  nil

spendRequests(tonumber(ARGV[1]))
