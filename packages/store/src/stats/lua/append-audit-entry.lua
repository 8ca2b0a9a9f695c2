-- Appends an entry to the audit log, and drops the entries that exceed its size or age limit.
--
-- KEYS[1]  the audit stream
-- ARGV[1]  the encrypted entry
-- ARGV[2]  the approximate number of entries to keep
-- ARGV[3]  how long to keep an entry, in milliseconds
-- Returns  nil

local stream = KEYS[1]
local entry, maxEntries, retentionMs = unpack(ARGV)

redis.call('XADD', stream, 'MAXLEN', '~', maxEntries, '*', 'entry', entry)
redis.call('XTRIM', stream, 'MINID', '~', string.format('%d', now - retentionMs))
redis.call('PEXPIRE', stream, retentionMs)
