import { keys, PREFIX, RETENTION_MS } from "./keys.ts";
import { script } from "./script.ts";

/*
 * A run's record is the truth about it; a queue job is only a nudge to look at the record. Each change of `phase` is
 * one script, so no crash can leave a run between two:
 *
 *   lined ─▶ due ─▶ active ─▶ resting
 *
 * A run stands in a line, of which the first `width` may be due or active. A run that becomes due gets a ticket in the
 * outbox, which stays there until its job is known to be on the queue.
 */
const SHARED = `
  local tickets = {}
  local function record(id) return '${PREFIX}run:' .. id end
  local function keep(key) redis.call('PEXPIRE', key, ${RETENTION_MS}) end

  local function release(id)
    local lane, priority = unpack(redis.call('HMGET', record(id), 'lane', 'priority'))
    redis.call('HSET', record(id), 'phase', 'due')
    local ticket = table.concat({ id, redis.call('HINCRBY', record(id), 'ticket', 1), lane, priority }, '/')
    redis.call('ZADD', '${keys.outbox}', now, ticket)
    keep('${keys.outbox}')
    table.insert(tickets, ticket)
  end

  local function advance(line, width)
    for _, id in ipairs(redis.call('LRANGE', line, 0, width - 1)) do
      local phase = redis.call('HGET', record(id), 'phase')
      if phase == 'lined' then release(id) end
      if not phase then
        redis.call('LREM', line, 1, id)
        return advance(line, width)
      end
    end
  end

  local function join(id)
    local line, width = unpack(redis.call('HMGET', record(id), 'line', 'width'))
    local position = redis.call('RPUSH', line, id)
    keep(line)
    redis.call('HSET', record(id), 'phase', 'lined', 'priority', math.min(position, 1000))
    if position <= tonumber(width) then release(id) end
    return position
  end

  local function holds(id, attempt)
    local current, phase = unpack(redis.call('HMGET', record(id), 'attempt', 'phase'))
    return current == attempt and phase == 'active'
  end

  local function append(id, eventId, events)
    redis.pcall('XADD', record(id) .. ':events', eventId, 'events', events)
    keep(record(id) .. ':events')
    redis.call('PUBLISH', record(id), '')
  end
`;

export const create = script<["accepted", string[]] | ["duplicate"] | ["limited", number]>(
  "id, order, requester, lane, line, width, perMinute",
  `${SHARED}
  if redis.call('EXISTS', record(id)) == 1 then return { 'duplicate' } end

  if tonumber(perMinute) > 0 then
    local recent = '${PREFIX}rate:' .. requester
    redis.call('ZREMRANGEBYSCORE', recent, 0, now - 60000)
    if redis.call('ZCARD', recent) >= tonumber(perMinute) then
      return { 'limited', redis.call('ZRANGE', recent, 0, 0, 'WITHSCORES')[2] + 60000 - now }
    end
    redis.call('ZADD', recent, now, id)
    redis.call('PEXPIRE', recent, 60000)
  end

  redis.call('HSET', record(id), 'order', order, 'status', 'queued', 'lane', lane,
    'line', '${PREFIX}line:' .. line, 'width', width)
  keep(record(id))
  join(id)
  return { 'accepted', tickets }`,
);

/** Starts a new attempt, which fences off every earlier one. `tries` counts those that have not ended in order. */
export const claim = script<[number, number, string, string | null, string | null] | null>(
  "id, ticket",
  `${SHARED}
  local phase, current = unpack(redis.call('HMGET', record(id), 'phase', 'ticket'))
  if current ~= ticket or (phase ~= 'due' and phase ~= 'active') then return nil end
  redis.call('HSET', record(id), 'phase', 'active', 'status', 'running')
  return {
    redis.call('HINCRBY', record(id), 'attempt', 1),
    redis.call('HINCRBY', record(id), 'tries', 1),
    unpack(redis.call('HMGET', record(id), 'order', 'ledger', 'settled')),
  }`,
);

/** With no field it only checks the fence. */
export const write = script<0 | 1>(
  "id, attempt, field, value",
  `${SHARED}
  if not holds(id, attempt) then return 0 end
  if field then redis.call('HSET', record(id), field, value) end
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
    release(id)
  end
  return tickets`,
);

export const finish = script<string[]>(
  "id, attempt, eventId, events, status",
  `${SHARED}
  if not holds(id, attempt) then return tickets end
  append(id, eventId, events)
  redis.call('HSET', record(id), 'phase', 'resting', 'status', status, 'tries', 0)
  redis.call('HDEL', record(id), 'settled')
  keep(record(id))

  local line, width = unpack(redis.call('HMGET', record(id), 'line', 'width'))
  redis.call('LREM', line, 1, id)
  advance(line, width)
  return tickets`,
);

export const overdueTickets = script<string[]>(
  "ageMs",
  `return redis.call('ZRANGEBYSCORE', '${keys.outbox}', 0, now - ageMs, 'LIMIT', 0, 500)`,
);
