import type { Status, TrackState } from "@jumpseat/core";
import type { RunSummary } from "@jumpseat/gateway/console-types";
import { formatDuration, MINUTE } from "@jumpseat/core/format";
import type { ComponentChildren, VNode } from "preact";

export function Badge({ state }: { state: Status | TrackState }): VNode {
  return <span class={`badge ${state}`}>{state}</span>;
}

export function ErrorMessage({ text }: { text?: string }): VNode | null {
  return text ? (
    <p class="problem" role="alert">
      {text}
    </p>
  ) : null;
}

export function Ago({ at }: { at: number }): VNode {
  const [date, age] = [new Date(at), Date.now() - at];
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {age < MINUTE ? "just now" : `${formatDuration(age)} ago`}
    </time>
  );
}

export function Card({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Table({ head, rows }: { head: ComponentChildren[]; rows: ComponentChildren[][] }): VNode {
  return (
    <div class="scrolls" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {head.map((cell) => (
              <th>{cell}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function RunList({ runs }: { runs: RunSummary[] }): VNode {
  return (
    <ol class="runs">
      {runs.map(({ id, text, status, requester, platform, createdAt }) => (
        <li key={id}>
          <a href={`#/runs/${id}`}>
            <Badge state={status} />
            <span class="command">{text}</span>
            <span class="quiet">
              {[requester.name, platform].filter(Boolean).join(" · ")} · <Ago at={createdAt} />
            </span>
          </a>
        </li>
      ))}
    </ol>
  );
}
