import { SECOND, type Lane, type Status, type Usage } from "@jumpseat/core";
import type { WorkerState } from "@jumpseat/store";
import { Counter, Gauge, Histogram, Registry } from "prom-client";

export interface RunMetrics {
  waited: (lane: Lane, ms: number) => void;
  firstText: (command: string, ms: number) => void;
  ended: (command: string, status: Status, ms: number) => void;
  spent: (usage: Usage) => void;
}

const BUCKETS_SECONDS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600];

/** Creates a worker's Prometheus metrics. No label identifies a person or a repository. */
export function createMetrics(state: () => WorkerState): { metrics: RunMetrics; registry: Registry } {
  const registry = new Registry();
  const metricOptions = (name: string, help: string) => ({ name: `jumpseat_${name}`, help, registers: [registry] });
  const histogram = (name: string, help: string, label: string): Histogram =>
    new Histogram({ ...metricOptions(name, help), labelNames: [label], buckets: BUCKETS_SECONDS });
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      ...metricOptions(name, help),
      collect() {
        this.set(read());
      },
    });

  const wait = histogram("queue_wait_seconds", "From a request to the start of its run", "lane");
  const firstText = histogram("first_text_seconds", "From a request to the first text of its answer", "command");
  const duration = histogram("run_seconds", "From a request to the end of its run", "command");
  const runs = new Counter({
    ...metricOptions("runs_total", "Runs that have ended"),
    labelNames: ["command", "status"],
  });
  const tokens = new Counter({ ...metricOptions("tokens_total", "Tokens of the model"), labelNames: ["direction"] });
  const requests = new Counter(metricOptions("model_requests_total", "Requests to the model"));
  gauge("active_runs", "Runs at work on this worker", () => state().activeRuns);
  gauge("live_sessions", "Sessions in this worker's runtime", () => state().liveSessions);
  gauge("model_available", "1 if this worker can reach the model", () => Number(state().model.available));
  new Counter({
    ...metricOptions("runtime_restarts_total", "Times that this worker has replaced its runtime"),
    collect() {
      this.reset();
      this.inc(state().runtimeRestarts);
    },
  });

  return {
    registry,
    metrics: {
      waited: (lane, ms) => wait.labels(lane).observe(ms / SECOND),
      firstText: (command, ms) => firstText.labels(command).observe(ms / SECOND),
      ended(command, status, ms) {
        runs.inc({ command, status });
        duration.labels(command).observe(ms / SECOND);
      },
      spent(usage) {
        requests.inc(usage.requests);
        tokens.inc({ direction: "input" }, usage.inputTokens);
        tokens.inc({ direction: "output" }, usage.outputTokens);
      },
    },
  };
}
