import type { CommandHint, ConsoleUser, RunSummary } from "@jumpseat/gateway/console-types";
import { HOUR } from "@jumpseat/core/format";
import { STATUSES } from "@jumpseat/core/view";
import type { VNode } from "preact";
import { startRun } from "./api.ts";
import { CommandBox } from "./command-box.tsx";
import { usePolled, useTitle } from "./hooks.ts";
import { ErrorMessage, RunList } from "./components.tsx";

const PAGE_SIZE = 50;
const MAX_RUNS = 500;

export function RunsPage({ user, query }: { user: ConsoleUser; query: URLSearchParams }): VNode {
  const { data: runs, errorText } = usePolled<RunSummary[]>(`console/runs?${query.toString()}`, 1500);
  const { data: commands = [] } = usePolled<CommandHint[]>("console/commands", HOUR);
  const limit = Number(query.get("limit") ?? PAGE_SIZE);
  useTitle("Runs");

  function filter(name: string, value: string): void {
    const next = new URLSearchParams(query);
    if (value) next.set(name, value);
    else next.delete(name);
    location.replace(`#/?${next.toString()}`);
  }
  const choice = (name: string, label: string, values: readonly string[]): VNode => (
    <select
      aria-label={label}
      value={query.get(name) ?? ""}
      onChange={({ currentTarget }) => filter(name, currentTarget.value)}
    >
      <option value="">Any {label.toLowerCase()}</option>
      {values.map((value) => (
        <option key={value}>{value}</option>
      ))}
    </select>
  );

  return (
    <>
      <h1>Runs</h1>
      <CommandBox
        draft="new"
        label="Command"
        hint="summarize #123, or help"
        commands={commands}
        onSend={async (text, key) => (location.hash = `#/runs/${await startRun(text, key)}`)}
      />
      <div class="filters" role="search">
        <input
          type="search"
          aria-label="Search"
          placeholder={user.admin ? "Search commands and people" : "Search commands"}
          defaultValue={query.get("search") ?? ""}
          onInput={({ currentTarget }) => filter("search", currentTarget.value)}
        />
        {choice("status", "Status", STATUSES)}
        {choice("command", "Kind", [...new Set(commands.map(({ name }) => name))])}
      </div>
      <ErrorMessage text={errorText} />
      {runs?.length === 0 && <p class="empty">{query.size > 0 ? "No recent run matches." : "No runs yet."}</p>}
      {runs && runs.length > 0 && <RunList runs={runs} />}
      {runs?.length === limit && limit < MAX_RUNS && (
        <button onClick={() => filter("limit", String(limit + PAGE_SIZE))}>Show more</button>
      )}
    </>
  );
}
