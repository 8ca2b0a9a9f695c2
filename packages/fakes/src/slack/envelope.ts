/** An event, command or interaction for the app, in Socket Mode's format. It is also converted for HTTP delivery. */
export interface FakeSlackEnvelope {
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
