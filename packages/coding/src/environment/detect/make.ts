import type { Project } from "../project.ts";
import type { RepoFiles } from "../repo-files.ts";

export const C_SOURCE = /\.(?:c|cc|cpp|cxx)$/;

export function detectMake({ paths, texts }: RepoFiles): Project | undefined {
  const text = texts.get("GNUmakefile") ?? texts.get("makefile") ?? texts.get("Makefile") ?? "";
  const targets = [...text.matchAll(/^([\w.][^:=#\n]*)::?(?![:=])/gm)].flatMap(([, names = ""]) => names.split(/\s+/));
  const target = ["test", "check", "tests"].find((name) => targets.includes(name));
  if (!target) return undefined;
  // Without this, make finds a folder of the target's name up to date and runs nothing.
  const isShadowed =
    paths.some((path) => path.startsWith(`${target}/`)) && !new RegExp(`^\\.PHONY.*\\b${target}\\b`, "m").test(text);
  return {
    folder: ".",
    tools: paths.some((path) => C_SOURCE.test(path)) ? ["make", "cc"] : ["make"],
    verify: `make ${isShadowed ? "--always-make " : ""}${target}`,
    exclude: ["*.o"],
  };
}
