import { JumpseatError } from "@jumpseat/core";
import { parseDocument } from "./document.ts";
import { readInvocation, type Invocation } from "./invocation.ts";
import { readModels } from "./model-names.ts";
import { readTools, type ToolName } from "./tool-names.ts";

/** The limit that GitHub sets for a custom agent's instructions. */
const MAX_CHARACTERS = 30_000;

export interface CustomAgent extends Invocation {
  kind: "agent";
  path: string;
  /** Its file's name in lower case, without `.md` or `.agent.md`. */
  name: string;
  /** The `name` in its front matter. */
  displayName?: string;
  description?: string;
  models: string[];
  tools?: ToolName[];
  body: string;
}

export function parseAgent(path: string, name: string, text: string): CustomAgent {
  if (text.trim() === "") throw new JumpseatError("usage", "It is empty.");
  const { frontMatter, body } = parseDocument(text);
  if (body.length > MAX_CHARACTERS) {
    throw new JumpseatError(
      "too_large",
      `Its instructions are over ${MAX_CHARACTERS.toLocaleString("en")} characters.`,
    );
  }
  return {
    kind: "agent",
    path,
    name,
    displayName: frontMatter.text("name"),
    description: frontMatter.text("description"),
    models: readModels(frontMatter),
    tools: readTools(frontMatter),
    ...readInvocation(frontMatter),
    body,
  };
}
