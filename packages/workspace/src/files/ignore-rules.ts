import ignore from "ignore";

/** The rules of a tree's `.gitignore` files, as they were when they were added. Outer folders must come first. */
export class IgnoreRules {
  readonly #rules = ignore({ ignorecase: false, allowRelativePaths: true });

  /** `folder` is empty or ends in a slash. */
  add(folder: string, text: string): void {
    const lines = text.replace(/^\xEF\xBB\xBF/, "").split(/\r?\n/);
    const rules = lines.filter((line) => /^[^#]/.test(line) && /[^!/ ]/.test(line));
    this.#rules.add(folder === "" ? rules : rules.map((rule) => rebaseRule(folder, rule)));
  }

  /** A folder's path ends in a slash. */
  has(path: string): boolean {
    return this.#rules.ignores(path);
  }
}

function rebaseRule(folder: string, rule: string): string {
  const sign = rule.startsWith("!") ? "!" : "";
  const pattern = rule.slice(sign.length);
  const anchored = pattern.trimEnd().slice(0, -1).includes("/");
  return `${sign}/${folder.replace(/[\\*?[]/g, "\\$&")}${anchored ? pattern.replace(/^\//, "") : `**/${pattern}`}`;
}
