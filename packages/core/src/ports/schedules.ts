import type { Request } from "../commands/request.ts";

export interface Schedule {
  id: string;
  cron: string;
  timezone: string;
  /** The request that is submitted each time the schedule fires. */
  request: Omit<Request, "key">;
}

export interface Schedules {
  /** The requester's schedules, or everyone's for an administrator. */
  list: () => Promise<Schedule[]>;
  /** A second call with the same id changes nothing. */
  add: (schedule: Schedule) => Promise<void>;
  remove: (id: string) => Promise<void>;
}
