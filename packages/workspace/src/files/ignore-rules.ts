import ignore from "ignore";

/** An in-memory copy of a tree's `.gitignore` rules, unaffected by later edits. Add parent folders before children. */
export class IgnoreRules {
  readonly #rules = ignore({ ignorecase: false, allowRelativePaths: true });

  /** Adds the contents of a folder's `.gitignore`. `folder` is empty for the root, and otherwise ends in a slash. */
  add(folder: string, text: string): void {
    const lines = text.replace(/^\xEF\xBB\xBF/, "").split(/\r?\n/);
    const rules = lines.filter((line) => /^[^#]/.test(line) && /[^!/ ]/.test(line));
    this.#rules.add(folder === "" ? rules : rules.map((rule) => rebaseRule(folder, rule)));
  }

  /** Whether the rules ignore `path`. A folder's path must end in a slash. */
  has(path: string): boolean {
    return this.#rules.ignores(path);
  }
}

/** Rewrites a rule from a subfolder's `.gitignore` so that it means the same at the root. */
function rebaseRule(folder: string, rule: string): string {
  const sign = rule.startsWith("!") ? "!" : "";
  const pattern = rule.slice(sign.length);
  const anchored = pattern.trimEnd().slice(0, -1).includes("/");
  return `${sign}/${folder.replace(/[\\*?[]/g, "\\$&")}${anchored ? pattern.replace(/^\//, "") : `**/${pattern}`}`;
}
