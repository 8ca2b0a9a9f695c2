import type { Request } from "../commands/request.ts";

export interface Schedule {
  id: string;
  cron: string;
  timezone: string;
  /** What each tick submits. */
  request: Omit<Request, "key">;
}

export interface Schedules {
  /** Those that the requester has made; for an administrator, all. */
  list: () => Promise<Schedule[]>;
  /** A second call with the same id changes nothing. */
  add: (schedule: Schedule) => Promise<void>;
  remove: (id: string) => Promise<void>;
}
