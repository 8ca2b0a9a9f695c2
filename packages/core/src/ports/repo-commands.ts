/** A repository's setup, verify and lint commands. Only the operator sets them, never a repository or a model. */
export interface RepoCommands {
  setup?: string;
  verify?: string;
  lint?: { command: string; fix?: string };
}
