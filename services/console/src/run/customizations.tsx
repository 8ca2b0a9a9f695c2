import type { CustomizationUse } from "@jumpseat/core";
import type { VNode } from "preact";
import { Markdown } from "../markdown.tsx";

/** The repository's instructions, prompts, agents and skills that a run used or skipped. */
export function Customizations({ files }: { files: CustomizationUse[] }): VNode {
  const used = files.filter(({ skipped }) => !skipped).length;
  return (
    <details class="card customizations">
      <summary>
        Files for Copilot: {used} used, {files.length - used} skipped
      </summary>
      <ul>
        {files.map(({ repo, commit, path, skipped, shortened }) => (
          <li key={`${repo}:${path}`}>
            <code>{path}</code>{" "}
            <span class="quiet">
              {skipped ? "skipped" : shortened ? "used in part" : "used"} · {repo}
              {commit && ` at ${commit.slice(0, 7)}`}
            </span>
            {skipped && <Markdown text={skipped} />}
          </li>
        ))}
      </ul>
    </details>
  );
}
