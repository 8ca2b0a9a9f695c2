import type { Button, Reply, Step, TextFile, View } from "@jumpseat/core";
import { count } from "@jumpseat/core/format";
import { hasEnded, markdownOf, visibleReplies } from "@jumpseat/core/view";
import type { VNode } from "preact";
import { sendInput } from "../api.ts";
import { useAction } from "../hooks.ts";
import { Link, Markdown } from "../markdown.tsx";
import { ErrorMessage } from "../components.tsx";

const MARKS: Record<Step["state"], string> = { running: "◌", done: "✓", failed: "✗" };

interface AnswerProps {
  runId: string;
  view: View;
  canPress: boolean;
  /** Keeps the list of steps expanded after the run ends. */
  showsSteps?: boolean;
}

/** Shows a run's output: steps, replies, pending question, error and files. */
export function Answer({ runId, view, canPress, showsSteps = false }: AnswerProps): VNode {
  const { status, steps, question, error, files } = view;
  // Leave out the reply with a fleet's track status, which the `Fleet` component draws.
  const replies = visibleReplies(view).filter(({ tracks }) => !tracks);
  const buttons = (offered: Button[] = []): VNode | false =>
    canPress && offered.length > 0 && <Buttons runId={runId} buttons={offered} />;
  return (
    <>
      {steps.length > 0 && <Steps steps={steps} open={showsSteps || !hasEnded(status)} />}
      {replies.map((reply) => (
        <article>
          <Markdown text={markdownOf(reply)} />
          <Footer reply={reply} />
          {buttons(reply.buttons)}
        </article>
      ))}
      {question && (
        <div class="question" role="group" aria-label="Question">
          <Markdown text={question.text} />
          {buttons(question.buttons)}
        </div>
      )}
      {error && (
        <div class={status === "stopped" ? "notice" : "problem"} role="alert">
          <Markdown text={error.message} />
        </div>
      )}
      {files.map((file) => (
        <button onClick={() => download(file)}>Download {file.name}</button>
      ))}
      {status === "queued" && <p class="quiet working">Waiting for a worker…</p>}
      {status === "running" && <p class="quiet working">Working…</p>}
      {status === "succeeded" && replies.length === 0 && <p class="quiet">Done. Anything that it said was private.</p>}
    </>
  );
}

function Steps({ steps, open }: { steps: Step[]; open: boolean }): VNode {
  return (
    <details class="steps" open={open}>
      <summary>{count(steps.length, "step")}</summary>
      <ol>
        {steps.map(({ id, label, state }) => (
          <li key={id}>
            <span class={state} role="img" aria-label={state}>
              {MARKS[state]}
            </span>{" "}
            {label}
          </li>
        ))}
      </ol>
    </details>
  );
}

function Footer({ reply: { footer = [] } }: { reply: Reply }): VNode | null {
  if (footer.length === 0) return null;
  return <p class="quiet">{footer.map(({ text, url }, at) => [at > 0 && " · ", <Link url={url}>{text}</Link>])}</p>;
}

function Buttons({ runId, buttons }: { runId: string; buttons: Button[] }): VNode {
  const { act, busy, errorText } = useAction();
  return (
    <div class="buttons">
      {buttons.map(({ label, action, tone }) => (
        <button key={label} class={tone} aria-busy={busy} onClick={() => act(() => sendInput(runId, { action }))}>
          {label}
        </button>
      ))}
      <ErrorMessage text={errorText} />
    </div>
  );
}

function download({ name, content }: TextFile): void {
  const href = URL.createObjectURL(new Blob([content], { type: "text/plain" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
