import { posix } from "node:path";
import { clip, JumpseatError } from "@jumpseat/core";
import { parseDocument } from "./document.ts";
import { readInvocation, type Invocation } from "./invocation.ts";

/** The limit of the Agent Skills format. Every skill's description is in every prompt, so a longer one is cut. */
const MAX_DESCRIPTION_CHARACTERS = 1024;

export interface Skill extends Invocation {
  kind: "skill";
  path: string;
  /** Where its scripts and other files are, without a trailing slash. */
  folder: string;
  /** Its folder's name in lower case. The format requires the `name` in the file to be the same. */
  name: string;
  description: string;
  body: string;
}

/** `allowed-tools` is not read: it approves tools in advance, which no file may do. */
export function parseSkill(path: string, name: string, text: string): Skill {
  const { frontMatter, body } = parseDocument(text);
  const description = frontMatter.text("description");
  if (!description) throw new JumpseatError("usage", "Its front matter has no `description` to say when it is needed.");
  if (body === "") throw new JumpseatError("usage", "It has no instructions.");
  return {
    kind: "skill",
    path,
    folder: posix.dirname(path),
    name,
    description: clip(description.replace(/\s+/g, " "), MAX_DESCRIPTION_CHARACTERS),
    ...readInvocation(frontMatter),
    body,
  };
}
