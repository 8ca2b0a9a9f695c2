-- Starts a new attempt, which supersedes every earlier one. An active run can be claimed too, because BullMQ redelivers
-- the job of a worker that has crashed or stalled.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id          the run's id
-- ARGV[2]  dispatchId  the dispatch id that the job carries
-- Returns  the run's hash as a flat list of fields and values, or nil if the job is stale

local id, dispatchId = unpack(ARGV)

local phase, currentDispatchId = getFields(id, 'phase', DISPATCH_ID)
if currentDispatchId ~= dispatchId or not isDueOrActive(phase) then return nil end

setFields(id, 'phase', ACTIVE, 'status', 'running')
redis.call('ZREM', WAITING_KEY, id)
redis.call('HINCRBY', runKey(id), 'attempt', 1)
redis.call('HINCRBY', runKey(id), UNFINISHED_ATTEMPTS, 1)
local fields = redis.call('HGETALL', runKey(id))
-- Cleared after the read, because the caller needs to know how the previous attempt ended.
redis.call('HDEL', runKey(id), FINISHED_CLEANLY)
return fields
