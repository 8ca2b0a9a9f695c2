/** What a person has chosen with the `model` and `instructions` commands. */
export interface Preferences {
  model?: string;
  effort?: string;
  instructions?: string;
}
