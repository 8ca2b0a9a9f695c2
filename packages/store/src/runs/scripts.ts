import { RETENTION_MS } from "@jumpseat/core";
import { keys, PREFIX } from "../redis/keys.ts";
import { script } from "../redis/script.ts";
import { SHARED } from "./lua.ts";

/** An alarm is the one input that Redis makes itself, so it is not sealed. */
export const ALARM = "alarm";

/** Of an accepted run it also tells the place in its line, and which run is at work at the head of that line. */
export const create = script<
  ["accepted", string[], number, string | null] | ["duplicate" | "full"] | ["limited", number]
>(
  "id, order, requester, lane, line, width, runs, perMs, room, burst, foldMs",
  `${SHARED}
  if redis.call('EXISTS', record(id)) == 1 then return { 'duplicate' } end
  if burst and redis.call('EXISTS', burst) == 1 then
    mark(id, ${RETENTION_MS})
    return { 'duplicate' }
  end
  redis.call('ZREMRANGEBYSCORE', '${keys.waiting}', 0, now - ${RETENTION_MS})
  if room ~= '0' and redis.call('ZCARD', '${keys.waiting}') >= tonumber(room) then return { 'full' } end
  local waitMs = throttle(requester, runs, perMs, id)
  if waitMs then return { 'limited', waitMs } end

  line = '${PREFIX}line:' .. line
  set(id, 'order', order, 'requester', requester, 'status', 'queued', 'lane', lane, 'line', line, 'width', width)
  keep(record(id))
  for _, index in ipairs({ '${keys.runs()}', '${keys.runs()}:' .. requester }) do
    redis.call('ZREMRANGEBYSCORE', index, 0, now - ${RETENTION_MS})
    redis.call('ZADD', index, now, id)
    keep(index)
  end
  if burst then
    redis.call('SET', burst, '', 'PX', foldMs)
    set(id, 'phase', 'resting', 'priority', 1)
    setAlarm(id, foldMs)
    return { 'accepted', tickets, 1, false }
  end
  local position = join(id)
  local head = redis.call('LINDEX', line, 0)
  return { 'accepted', tickets, position, get(head, 'phase') == 'active' and head }`,
);

/** A child is in no index, since it is found through its parent. Only the parent's current attempt can make one. */
export const createChild = script<string[] | null>(
  "parent, attempt, id, order, requester, lane, width",
  `${SHARED}
  if not holds(parent, attempt) then return nil end
  if redis.call('EXISTS', record(id)) == 1 then return tickets end
  local line, children = '${PREFIX}line:children:' .. parent, record(parent) .. ':children'
  set(id, 'order', order, 'requester', requester, 'status', 'queued', 'lane', lane, 'line', line, 'width', width)
  redis.call('SADD', children, id)
  keep(record(id))
  keep(children)
  join(id)
  return tickets`,
);

/** Starts a new attempt, which fences off every earlier one. `tries` counts those that have not ended in order. */
export const claim = script<string[] | null>(
  "id, ticket",
  `${SHARED}
  local phase, current = get(id, 'phase', 'ticket')
  if current ~= ticket or (phase ~= 'due' and phase ~= 'active') then return nil end
  set(id, 'phase', 'active', 'status', 'running')
  redis.call('ZREM', '${keys.waiting}', id)
  redis.call('HINCRBY', record(id), 'attempt', 1)
  redis.call('HINCRBY', record(id), 'tries', 1)
  local fields = redis.call('HGETALL', record(id))
  redis.call('HDEL', record(id), 'rested')
  return fields`,
);

/** With no field it only checks the fence. */
export const write = script<0 | 1>(
  "id, attempt, field, value",
  `${SHARED}
  if not holds(id, attempt) then return 0 end
  if field then set(id, field, value) end
  return 1`,
);

export const emit = script<0 | 1>(
  "id, attempt, eventId, events",
  `${SHARED}
  if not holds(id, attempt) then return 0 end
  append(id, eventId, events)
  return 1`,
);

/** Hands the run to another worker, as a worker does when it shuts down. */
export const handBack = script<string[]>(
  "id, attempt",
  `${SHARED}
  if holds(id, attempt) then
    redis.call('HINCRBY', record(id), 'tries', -1)
    redis.call('HDEL', record(id), 'strikes')
    release(id)
  end
  return tickets`,
);

/** `saved` is empty for a run that takes no more inputs. Otherwise one that came meanwhile wakes it again at once. */
export const finish = script<string[]>(
  "id, attempt, eventId, events, status, saved, alarmMs",
  `${SHARED}
  if not holds(id, attempt) then return tickets end
  append(id, eventId, events)
  set(id, 'phase', 'resting', 'status', status, 'tries', 0, 'rested', 1, 'saved', saved)
  redis.call('HDEL', record(id), 'settled', 'input', 'strikes')
  keep(record(id))
  leave(id)
  for _, child in ipairs(redis.call('SMEMBERS', record(id) .. ':children')) do halt(child) end
  redis.call('DEL', record(id) .. ':children')

  local stop, erasing = get(id, 'stop', 'erasing')
  if stop and status == 'waiting' then
    release(id)
    return tickets
  end
  redis.call('HDEL', record(id), 'stop')
  local inbox = record(id) .. ':inbox'
  if erasing then erase(id)
  elseif saved == '' then redis.call('DEL', inbox)
  elseif redis.call('EXISTS', inbox) == 1 then wake(id, redis.call('LPOP', inbox))
  elseif alarmMs ~= '' then setAlarm(id, alarmMs) end
  return tickets`,
);

/** An input wakes a resting run, and waits in the inbox of any other. A retry wakes even one that saved no state. */
export const send = script<["accepted", string[]] | ["duplicate" | "closed"] | ["limited", number]>(
  "id, input, once, isRetry, requester, runs, perMs",
  `${SHARED}
  if redis.call('EXISTS', once) == 1 then return { 'duplicate' } end
  local phase, saved = get(id, 'phase', 'saved')
  local resting = phase == 'resting'
  if not phase or (isRetry == '1' and not resting) or (isRetry == '0' and resting and saved == '') then
    return { 'closed' }
  end
  local waitMs = throttle(requester, runs, perMs, once)
  if waitMs then return { 'limited', waitMs } end

  redis.call('SET', once, '', 'PX', 3600000)
  if resting then
    wake(id, input)
  else
    redis.call('RPUSH', record(id) .. ':inbox', input)
    keep(record(id) .. ':inbox')
    redis.call('PUBLISH', record(id) .. ':inbox', '')
  end
  return { 'accepted', tickets }`,
);

export const stop = script<string[]>(
  "id, erasing",
  `${SHARED}
  halt(id, erasing)
  return tickets`,
);

export const setAside = script<null>(
  "id",
  `${SHARED}
  redis.call('ZREMRANGEBYSCORE', '${keys.setAside}', 0, now - ${RETENTION_MS})
  redis.call('ZADD', '${keys.setAside}', now, id)
  keep('${keys.setAside}')`,
);

export const overdueTickets = script<string[]>(
  "ageMs",
  `${SHARED}
  local overdue = redis.call('ZRANGEBYSCORE', '${keys.outbox}', 0, now - ageMs, 'LIMIT', 0, 500)
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', '${keys.alarms}', 0, now, 'LIMIT', 0, 500)) do
    redis.call('ZREM', '${keys.alarms}', id)
    if get(id, 'phase') == 'resting' then wake(id, '${ALARM}') end
  end
  for _, ticket in ipairs(overdue) do table.insert(tickets, ticket) end
  return tickets`,
);

/** Puts a restored run that had not come to rest back in its line. A worker's sweep finds its ticket. */
export const requeue = script<null>(
  "id",
  `${SHARED}
  local phase, line = get(id, 'phase', 'line')
  if not phase or phase == 'resting' then return end
  redis.call('LREM', line, 0, id)
  set(id, 'status', 'queued')
  join(id)`,
);
