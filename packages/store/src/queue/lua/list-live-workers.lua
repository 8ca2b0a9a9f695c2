-- Lists the workers that have a recent heartbeat, and deletes the entries of the others.
--
-- KEYS[1]  the hash of workers
-- ARGV[1]  how long a heartbeat stays valid, in milliseconds
-- Returns  the state of each live worker, as JSON

local workers, ttlMs = KEYS[1], tonumber(ARGV[1])

local states, entries = {}, redis.call('HGETALL', workers)
for i = 1, #entries, 2 do
  local heartbeatAt, state = string.match(entries[i + 1], '(%d+) (.*)')
  if now - heartbeatAt < ttlMs then
    table.insert(states, state)
  else
    redis.call('HDEL', workers, entries[i])
  end
end
return states
