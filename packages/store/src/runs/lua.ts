import { RETENTION_MS } from "@jumpseat/core";
import { keys, PREFIX } from "../redis/keys.ts";

/**
 * The functions that the run scripts share.
 *
 * A run's record is the truth about it; a queue job is only a nudge to look at the record. Each change of `phase` is
 * one script, so no crash can leave a run between two:
 *
 *     lined ─▶ due ─▶ active ─▶ resting ─(input)─▶ lined
 *
 * A run stands in a line, of which the first `width` may be due or active. A run that becomes due gets a ticket in the
 * outbox, which stays there until its job is known to be on the queue. A new ticket makes every older job stale.
 */
export const SHARED = `
  local tickets = {}
  local function record(id) return '${PREFIX}run:' .. id end
  local function get(id, ...) return unpack(redis.call('HMGET', record(id), ...)) end
  local function set(id, ...) redis.call('HSET', record(id), ...) end
  local function keep(key) redis.call('PEXPIRE', key, ${RETENTION_MS}) end

  local function release(id)
    local lane, priority, stop = get(id, 'lane', 'priority', 'stop')
    -- A stopped run has only to say so, and need not wait for capacity.
    if stop then lane = 'instant' end
    set(id, 'phase', 'due')
    local ticket = table.concat({ id, redis.call('HINCRBY', record(id), 'ticket', 1), lane, priority }, '/')
    redis.call('ZADD', '${keys.outbox}', now, ticket)
    keep('${keys.outbox}')
    table.insert(tickets, ticket)
  end

  local function advance(line, width)
    for _, id in ipairs(redis.call('LRANGE', line, 0, width - 1)) do
      local phase = get(id, 'phase')
      if phase == 'lined' then release(id) end
      if not phase then
        redis.call('LREM', line, 1, id)
        return advance(line, width)
      end
    end
  end

  -- A width of 0 is no limit.
  local function join(id)
    local line, width = get(id, 'line', 'width')
    local position = redis.call('RPUSH', line, id)
    keep(line)
    redis.call('ZADD', '${keys.waiting}', now, id)
    keep('${keys.waiting}')
    set(id, 'phase', 'lined', 'priority', math.min(position, 1000))
    if width == '0' or position <= tonumber(width) then release(id) end
    return position
  end

  local function leave(id)
    local line, width = get(id, 'line', 'width')
    redis.call('LREM', line, 1, id)
    if width ~= '0' then advance(line, width) end
  end

  local function wake(id, input)
    set(id, 'input', input, 'status', 'queued')
    keep(record(id))
    redis.call('ZREM', '${keys.alarms}', id)
    join(id)
  end

  local function holds(id, attempt)
    local current, phase = get(id, 'attempt', 'phase')
    return current == attempt and phase == 'active'
  end

  local function append(id, eventId, events)
    redis.pcall('XADD', record(id) .. ':events', eventId, 'events', events)
    keep(record(id) .. ':events')
    redis.call('PUBLISH', record(id), '')
  end

  -- Counts one start, or gives the milliseconds until the requester may have another.
  local function throttle(requester, runs, perMs, name)
    if runs == '0' then return nil end
    local recent = '${PREFIX}rate:' .. requester
    redis.call('ZREMRANGEBYSCORE', recent, 0, now - perMs)
    if redis.call('ZCARD', recent) >= tonumber(runs) then
      return redis.call('ZRANGE', recent, 0, 0, 'WITHSCORES')[2] + perMs - now
    end
    redis.call('ZADD', recent, now, name)
    redis.call('PEXPIRE', recent, perMs)
  end

  local function setAlarm(id, ms)
    redis.call('ZADD', '${keys.alarms}', now + ms, id)
    keep('${keys.alarms}')
  end

  -- An empty record, by which a repeat of the event is still known as one.
  local function mark(id, ms)
    set(id, 'empty', 1)
    redis.call('PEXPIRE', record(id), ms)
  end

  local function erase(id)
    redis.call('ZREM', '${keys.runs()}', id)
    redis.call('ZREM', '${keys.runs()}:' .. get(id, 'requester'), id)
    redis.call('DEL', record(id), record(id) .. ':events', record(id) .. ':inbox')
    mark(id, 3600000)
  end

  local function halt(id, erasing)
    local phase, status, stopping = get(id, 'phase', 'status', 'stop')
    if not phase then return end
    if phase == 'resting' and status ~= 'waiting' and status ~= 'queued' then
      if erasing then erase(id) end
      return
    end
    if erasing then set(id, 'erasing', 1) end
    if stopping then return end
    set(id, 'stop', 1)
    redis.call('ZREM', '${keys.alarms}', id)
    if phase == 'active' then redis.call('PUBLISH', record(id) .. ':inbox', '') else release(id) end
  end
`;
