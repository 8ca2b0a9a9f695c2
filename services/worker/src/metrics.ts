import type { Usage } from "@jumpseat/core";

export interface Gauges {
  waited(lane: string, ms: number): void;
  firstText(command: string, ms: number): void;
  ended(command: string, status: string, ms: number): void;
  spent(usage: Usage): void;
}
