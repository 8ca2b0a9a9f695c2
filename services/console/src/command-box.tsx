import type { CommandHint } from "@jumpseat/gateway/console-types";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { newKey } from "./api.ts";
import { useAction } from "./hooks.ts";
import { ErrorMessage } from "./components.tsx";

interface CommandBoxProps {
  /** Identifies the unsent text in sessionStorage, which keeps it across a reload. */
  draft: string;
  label: string;
  hint: string;
  commands?: CommandHint[];
  /** `key` is an idempotency key. It stays the same when unchanged text is sent again after a failure. */
  onSend: (text: string, key: string) => Promise<unknown>;
}

export function CommandBox({ draft, label, hint, commands = [], onSend }: CommandBoxProps): VNode {
  const storageKey = `draft:${draft}`;
  const [text, setText] = useState(() => sessionStorage.getItem(storageKey) ?? "");
  const key = useRef(newKey());
  const { act, busy, errorText } = useAction();

  function change(next: string): void {
    setText(next);
    key.current = newKey();
    sessionStorage.setItem(storageKey, next);
  }
  function send(event: Event): void {
    event.preventDefault();
    if (text.trim()) act(() => onSend(text.trim(), key.current).then(() => change("")));
  }
  const [word = "", rest] = text.toLowerCase().split(/\s/, 2);
  const matching = commands.filter(({ name }) => word && (rest === undefined ? name.startsWith(word) : name === word));

  return (
    <form class="command-box" onSubmit={send}>
      <textarea
        aria-label={label}
        placeholder={hint}
        rows={Math.min(8, text.split("\n").length)}
        autocapitalize="off"
        value={text}
        onInput={({ currentTarget }) => change(currentTarget.value)}
        onKeyDown={(event) => {
          if (event.key === "Enter" && !event.shiftKey && !event.isComposing) send(event);
        }}
      />
      <button class="primary" aria-busy={busy}>
        Send
      </button>
      {matching.slice(0, 4).map(({ form, summary }) => (
        <p key={form} class="quiet">
          <code>{form}</code> {summary.replaceAll("`", "")}
        </p>
      ))}
      <ErrorMessage text={errorText} />
    </form>
  );
}
