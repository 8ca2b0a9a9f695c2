import { z } from "zod";
import type { Project } from "../project.ts";
import { foldersWith, parseFile, type RepoFiles } from "../repo-files.ts";

const manifestSchema = z.object({ workspace: z.object({}).optional() });

/** Detects a crate, or a workspace with its `members`. */
export function detectCargo(files: RepoFiles): Project & { members: string[] } {
  const isWorkspace = parseFile(files, "Cargo.toml", manifestSchema).workspace !== undefined;
  const isLocked = files.paths.includes("Cargo.lock");
  const crates = isWorkspace ? foldersWith(files, /^Cargo\.toml$/) : ["."];
  const scope = isWorkspace ? "--offline --workspace" : "--offline";
  return {
    folder: ".",
    members: crates,
    tools: ["cargo"],
    setup: isLocked ? "cargo fetch --locked" : "cargo fetch",
    verify: `cargo test ${scope} --no-fail-fast`,
    lint: { command: `cargo clippy ${scope} --all-targets --message-format short` },
    lintsOnlyAtRoot: true,
    runners: crates.map((folder) => ({ folder, language: "rust", command: "cargo test --offline" })),
    exclude: ["/target/"],
    absentLocks: isLocked ? [] : ["Cargo.lock"],
  };
}
