-- Adds a watch to some indexes, and drops from them the entries that are past retention.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id         the run's id
-- ARGV[2]  exclusive  the key of an index that may hold only one live watch, or empty
-- ARGV[3…] the keys of the indexes
-- Returns  1, or 0 if another watch holds the exclusive index, in which case nothing is added

local id, exclusive = unpack(ARGV)

if exclusive ~= '' then
  for _, other in ipairs(liveWatches(exclusive)) do
    if other ~= id then return 0 end
  end
end
for _, index in ipairs({ unpack(ARGV, 3) }) do
  redis.call('ZREMRANGEBYSCORE', index, 0, now - RETENTION_MS)
  redis.call('ZADD', index, now, id)
  refreshTtl(index)
end
return 1
