-- Appends a batch of events to a run's stream, if the caller is the current attempt.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id       the run's id
-- ARGV[2]  attempt  the caller's attempt number
-- ARGV[3]  batchId  the id of the batch in the event stream: "<attempt>-<sequence number>"
-- ARGV[4]  events   the encrypted batch of events
-- Returns  1, or 0 if the attempt is superseded

local id, attempt, batchId, events = unpack(ARGV)

if not isCurrentAttempt(id, attempt) then return 0 end
appendEvents(id, batchId, events)
return 1
