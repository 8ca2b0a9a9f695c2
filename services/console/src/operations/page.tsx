import type { Operations } from "@jumpseat/core";
import type { VNode } from "preact";
import { usePolled, useTitle } from "../hooks.ts";
import { Card, Problem, RunList, Table } from "../parts.tsx";
import { LatencyChart, OutcomeChart, UsageChart } from "./charts.tsx";

export function OperationsPage(): VNode {
  const { data, problem } = usePolled<Operations>("console/operations", 3000);
  useTitle("Operations");
  return (
    <>
      <h1>Operations</h1>
      <Problem text={problem} />
      {data && <Panels {...data} />}
    </>
  );
}

function Panels({ queues, workers, setAside, hours, usage }: Operations): VNode {
  return (
    <div class="panels">
      <Card title="Outcomes, last 24 hours">
        <OutcomeChart hours={hours} />
      </Card>
      <Card title="Time to the answer, last 24 hours">
        <LatencyChart hours={hours} />
      </Card>
      <Card title="Tokens by user, last 7 days">
        <UsageChart usage={usage} />
      </Card>
      <Card title="Queues">
        <Table
          head={["Lane", "Waiting", "At work"]}
          rows={queues.map(({ lane, waiting, active }) => [lane, waiting, active])}
        />
      </Card>
      <Card title="Workers">
        {workers.length === 0 ? (
          <Problem text="No worker is running, so requests wait." />
        ) : (
          <Table
            head={["Worker", "Runs", "Sessions", "Restarts", "Model"]}
            rows={workers.map((each) => [
              each.id,
              each.activeRuns,
              each.liveSessions,
              each.runtimeRestarts,
              each.model.detail,
            ])}
          />
        )}
      </Card>
      <Card title="Set aside">
        {setAside.length === 0 ? (
          <p class="quiet">No request has kept killing its worker.</p>
        ) : (
          <RunList runs={setAside} />
        )}
      </Card>
    </div>
  );
}
