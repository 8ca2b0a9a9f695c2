import type { AuditRecord } from "@jumpseat/core";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { usePolled, useTitle } from "../hooks.ts";
import { Ago, ErrorMessage, Table } from "../components.tsx";

export function AuditPage(): VNode {
  const { data, errorText } = usePolled<AuditRecord[]>("console/audit", 5000);
  const [search, setSearch] = useState("");
  useTitle("Audit log");
  const shown = data?.filter(({ who, kind, what }) => `${who} ${kind} ${what}`.toLowerCase().includes(search));
  return (
    <>
      <h1>Audit log</h1>
      <div class="filters" role="search">
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          onInput={({ currentTarget }) => setSearch(currentTarget.value.toLowerCase())}
        />
      </div>
      <ErrorMessage text={errorText} />
      {shown?.length === 0 && <p class="empty">No entries.</p>}
      {shown && shown.length > 0 && (
        <div class="card audit">
          <Table
            head={["When", "Who", "Kind", "What"]}
            rows={shown.map(({ at, who, kind, what, runId }) => [
              <Ago at={Date.parse(at)} />,
              who,
              kind,
              // A refused request never becomes a run, so there is no page to link to.
              runId && kind !== "refusal" ? <a href={`#/runs/${runId}`}>{what}</a> : what,
            ])}
          />
        </div>
      )}
      <p class="quiet">
        These are the newest entries. <code>jumpseat audit</code> prints older ones too.
      </p>
    </>
  );
}
