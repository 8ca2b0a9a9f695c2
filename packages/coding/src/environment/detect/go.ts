import type { Project } from "../project.ts";
import type { RepoFiles } from "../repo-files.ts";

export function detectGo({ paths }: RepoFiles): Project {
  return {
    folder: ".",
    tools: ["go"],
    setup: "go mod download",
    verify: paths.some((path) => path.endsWith("_test.go")) ? "go test ./..." : undefined,
    lint: { command: "go vet ./..." },
    lintsOnlyAtRoot: true,
    runners: [{ folder: ".", language: "go", command: "go test" }],
  };
}
