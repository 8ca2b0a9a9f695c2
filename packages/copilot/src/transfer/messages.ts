/** All that moves between Jumpseat and the Copilot CLI. Whatever has no place in these types is left behind. */

export interface ToolCall {
  name: string;
  arguments: object;
  succeeded: boolean;
  result: string;
}

export type Message =
  | { role: "user"; text: string; attachments: number }
  | { role: "assistant"; text: string; calls: ToolCall[] }
  /** What a compaction wrote. The model is given it in place of the messages before it. */
  | { role: "summary"; text: string };
