import type { View } from "@jumpseat/core";
import type { ConsoleUser, RunDetail, RunSummary } from "@jumpseat/gateway/console-types";
import { count } from "@jumpseat/core/format";
import { hasEnded } from "@jumpseat/core/view";
import type { VNode } from "preact";
import { call, newKey, sendInput, startRun } from "../api.ts";
import { CommandBox } from "../command-box.tsx";
import { Fleet } from "../fleet/fleet.tsx";
import { useAction, usePolled, useTitle } from "../hooks.ts";
import { Ago, Badge, ErrorMessage } from "../components.tsx";
import { Answer } from "./answer.tsx";
import { Customizations } from "./customizations.tsx";
import { waitForRunEnd, useView } from "./follow.ts";

interface RunPageProps {
  user: ConsoleUser;
  query: URLSearchParams;
}

export function RunPage({ id, ...props }: RunPageProps & { id: string }): VNode {
  const { data: run, errorText } = usePolled<RunDetail>(`console/runs/${id}`, 5000);
  useTitle(run?.text.slice(0, 60) ?? "Run");
  return run ? <Run run={run} {...props} /> : <ErrorMessage text={errorText} />;
}

function Run({ run, user, query }: RunPageProps & { run: RunDetail }): VNode {
  const { view, isOffline } = useView(run.id);
  const isOwn = run.requester.id === user.id;
  const [headline = "", ...details] = run.text.split("\n");
  return (
    <>
      {run.earlier.map((turn) => (
        <EarlierTurn key={turn.id} turn={turn} />
      ))}
      <header class="run-head">
        <h1>{headline}</h1>
        <Controls id={run.id} view={view} isOwn={isOwn} />
        {details.length > 0 && <p class="literal">{details.join("\n")}</p>}
        <Facts run={run} view={view} />
      </header>
      {isOffline && (
        <p class="notice" role="status">
          The connection is lost. Reconnecting…
        </p>
      )}
      <Fleet runId={run.id} view={view} chosen={Number(query.get("track"))} />
      <section class="card" aria-label="Answer" aria-busy={view.status === "running"}>
        <Answer runId={run.id} view={view} canPress={isOwn || run.sharedButtons} />
      </section>
      {view.customizations && <Customizations files={view.customizations} />}
      {isOwn && <ReplyBox run={run} view={view} />}
    </>
  );
}

function EarlierTurn({ turn }: { turn: RunSummary }): VNode {
  // An unfinished turn shows only its status, since following it would keep another connection open.
  return (
    <section class="card earlier" aria-label="Earlier turn">
      <h2>
        <a href={`#/runs/${turn.id}`}>{turn.text}</a>
      </h2>
      {hasEnded(turn.status) ? <EndedAnswer id={turn.id} /> : <Badge state={turn.status} />}
    </section>
  );
}

function EndedAnswer({ id }: { id: string }): VNode {
  return <Answer runId={id} view={useView(id, false).view} canPress={false} />;
}

function Facts({ run, view: { status, usage } }: { run: RunDetail; view: View }): VNode {
  const tokens = `${count(usage.inputTokens, "token")} in, ${usage.outputTokens.toLocaleString("en")} out`;
  const spent = usage.requests > 0 ? [count(usage.requests, "model request"), tokens, usage.model] : [];
  return (
    <p class="facts">
      <span role="status">
        <Badge state={status} />
      </span>
      <span class="quiet">
        <Ago at={run.createdAt} /> · {[run.requester.name, run.platform, ...spent].filter(Boolean).join(" · ")}
      </span>
    </p>
  );
}

function Controls({ id, view: { status, error }, isOwn }: { id: string; view: View; isOwn: boolean }): VNode {
  const { act, busy, errorText } = useAction();
  const stop = (): Promise<unknown> => call(`runs/${id}`, { method: "DELETE" });
  // Uses the `retry` command, so that the same rules apply as in chat.
  async function retry(): Promise<void> {
    const ended = await waitForRunEnd(await startRun(`retry ${id}`, newKey()));
    if (ended.error) throw new Error(ended.error.message);
  }
  // A mistake in the command would fail in the same way again. Other causes can be corrected outside the run.
  const mayRetry = isOwn && hasEnded(status) && status !== "succeeded" && error?.code !== "usage";
  return (
    <>
      {!hasEnded(status) && (
        <button class="danger" aria-busy={busy} onClick={() => act(stop)}>
          Stop
        </button>
      )}
      {mayRetry && (
        <button aria-busy={busy} onClick={() => act(retry)}>
          Retry
        </button>
      )}
      <ErrorMessage text={errorText} />
    </>
  );
}

function ReplyBox({ run, view }: { run: RunDetail; view: View }): VNode {
  const isOpen = run.command === "fix" || !hasEnded(view.status);
  if (view.question || (["fleet", "fix"].includes(run.command) && isOpen)) {
    const hint = view.question ? "Type an answer" : "Revise the plan, or steer the work";
    return <CommandBox draft={run.id} label="Reply" hint={hint} onSend={(text) => sendInput(run.id, { text })} />;
  }
  // After `sessions resume`, follow-ups go to the conversation that it resumed.
  const { resumed = run.conversation }: { resumed?: string } = view.data ?? {};
  const followUp = async (text: string, key: string): Promise<unknown> =>
    (location.hash = `#/runs/${await startRun(text, key, resumed)}`);
  return <CommandBox draft={run.id} label="Reply" hint="A follow-up, or a command" onSend={followUp} />;
}
