import type { Project } from "../project.ts";
import type { RepoFiles } from "../repo-files.ts";

/**
 * Builds the tests without running them. That fills the build cache in HOME, or else every worktree would compile the
 * standard library again. A package that does not build is for `verify` to report.
 */
const FILL_BUILD_CACHE = "{ go test -exec true ./... > /dev/null 2>&1 || true; }";

export function detectGo({ paths }: RepoFiles): Project {
  return {
    folder: ".",
    tools: ["go"],
    bootstrap: FILL_BUILD_CACHE,
    setup: "go mod download",
    verify: paths.some((path) => path.endsWith("_test.go")) ? "go test ./..." : undefined,
    lint: { command: "go vet ./..." },
    lintsOnlyAtRoot: true,
    runners: [{ folder: ".", language: "go", command: "go test" }],
  };
}
