import type { Model } from "@jumpseat/core";
import type { FrontMatter } from "./front-matter.ts";
import { splitList } from "./lists.ts";

/** Copilot's ids are in lower case. Another provider's, such as `Qwen/Qwen3-Coder`, must stay as written. */
const COPILOT_FAMILY = /^(?:gpt|claude|gemini|grok|o\d|auto$)/i;

/** The ids of a file's `model`, in order of preference. The editor writes labels, such as "GPT-5 mini (copilot)". */
export function readModels(frontMatter: FrontMatter): string[] {
  const labels = (frontMatter.list("model") ?? []).flatMap((item) => splitList(item.replaceAll("|", ",")));
  const ids = labels.map((label) => {
    const name = (label.split("(", 1)[0] ?? "").trim().replace(/^copilot\//i, "");
    return /\s/.test(name) || COPILOT_FAMILY.test(name) ? name.toLowerCase().replace(/\s+/g, "-") : name;
  });
  return [...new Set(ids)].filter((id) => !/^(?:|inherit|default)$/i.test(id));
}

/** The first of `wanted` that the account has, or simply the first if its models cannot be listed. */
export function chooseModel(wanted: string[], available: Pick<Model, "id">[] | undefined): string | undefined {
  if (!available) return wanted[0];
  for (const name of wanted) {
    const found = available.find(({ id }) => id === name) ?? available.find(({ id }) => essence(id) === essence(name));
    if (found) return found.id;
  }
  return undefined;
}

/** Equal for `claude-4.5-sonnet` and `claude-sonnet-4-5`, and for an id with and without `-preview` or a date. */
function essence(id: string): string {
  const lower = id.toLowerCase().replace(/-(?:preview|\d{8})$/, "");
  return `${lower.match(/[a-z]+/g)?.join("-") ?? ""} ${lower.match(/\d+/g)?.join(".") ?? ""}`;
}
