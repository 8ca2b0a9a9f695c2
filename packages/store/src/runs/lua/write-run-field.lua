-- Sets one field of a run's hash, if the caller is the current attempt. Without a field it only makes that check.
--
-- KEYS     none (see scripts.ts)
-- ARGV[1]  id       the run's id
-- ARGV[2]  attempt  the caller's attempt number
-- ARGV[3]  field    optional; the field's stored name
-- ARGV[4]  value    the field's value
-- Returns  1, or 0 if the attempt is superseded

local id, attempt, field, value = unpack(ARGV)

if not isCurrentAttempt(id, attempt) then return 0 end
if field then setFields(id, field, value) end
return 1
