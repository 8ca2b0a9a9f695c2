/** Something that Slack tells the app, in the terms of Socket Mode. */
export interface SocketEnvelope {
  type: "events_api" | "slash_commands" | "interactive";
  payload: Record<string, unknown>;
  /** 0 for the first delivery. */
  retry: number;
}

export interface Acknowledgement {
  acknowledged: boolean;
  body?: unknown;
}

export const ACK_TIMEOUT_MS = 3000;
