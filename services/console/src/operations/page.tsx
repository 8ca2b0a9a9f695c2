import type { Operations } from "@jumpseat/gateway/console-types";
import type { VNode } from "preact";
import { usePolled, useTitle } from "../hooks.ts";
import { Card, ErrorMessage, RunList, Table } from "../components.tsx";
import { LatencyChart, OutcomeChart, UsageChart } from "./charts.tsx";

export function OperationsPage(): VNode {
  const { data, errorText } = usePolled<Operations>("console/operations", 3000);
  useTitle("Operations");
  return (
    <>
      <h1>Operations</h1>
      <ErrorMessage text={errorText} />
      {data && <Panels {...data} />}
    </>
  );
}

function Panels({ queues, workers, setAside: deadLetters, hours, usage }: Operations): VNode {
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
          <ErrorMessage text="No worker is running, so requests wait." />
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
        {deadLetters.length === 0 ? (
          <p class="quiet">No request has kept killing its worker.</p>
        ) : (
          <RunList runs={deadLetters} />
        )}
      </Card>
    </div>
  );
}
