-- Sends an input to a run. It resumes a suspended run, and goes into the inbox of any other. A retry is accepted only
-- by a suspended run, and is the only input that resumes a run with no saved state. A run that is delivering its final
-- result accepts nothing, because no attempt would read it.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id         the run's id
-- ARGV[2]  input      the encrypted input
-- ARGV[3]  dedupeKey  a key that identifies this input, so that it is accepted only once in an hour
-- ARGV[4]  isRetry    1 if the input is a retry, otherwise 0
-- ARGV[5]  counter    the name under which starts are counted for maxRuns
-- ARGV[6]  maxRuns    how many runs the requester may start in one window; 0 for no limit
-- ARGV[7]  windowMs   the length of that window
-- Returns  { 'accepted', outbox entries }, { 'duplicate' }, { 'closed' } or { 'limited', milliseconds to wait }

local id, input, dedupeKey, isRetry, counter, maxRuns, windowMs = unpack(ARGV)

if redis.call('EXISTS', dedupeKey) == 1 then return { 'duplicate' } end
local phase, savedResult, isClosing = getFields(id, 'phase', 'saved', 'closing')
local isSuspended = phase == SUSPENDED
local isClosed = (isSuspended and savedResult == '') or (not isSuspended and isClosing)
if not phase or (isRetry == '1' and not isSuspended) or (isRetry == '0' and isClosed) then
  return { 'closed' }
end
local waitMs = applyRateLimit(counter, maxRuns, windowMs, dedupeKey)
if waitMs then return { 'limited', waitMs } end

redis.call('SET', dedupeKey, '', 'PX', HOUR_MS)
if isSuspended then
  resume(id, input)
else
  redis.call('RPUSH', inboxKey(id), input)
  refreshTtl(inboxKey(id))
  redis.call('PUBLISH', inboxKey(id), '')
end
return { 'accepted', dispatches }
