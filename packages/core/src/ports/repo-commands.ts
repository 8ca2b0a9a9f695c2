/** The commands for one repository. They come from the operator alone, never from a repository or a model. */
export interface RepoCommands {
  setup?: string;
  verify?: string;
  lint?: { command: string; fix?: string };
}
