-- Lists the live watches of one index.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  index  the index's key
-- Returns  the runs' ids, newest first

return liveWatches(ARGV[1])
