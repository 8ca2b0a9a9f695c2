export interface AuditEntry {
  kind: "sign-in" | "sign-out" | "refusal" | "approval" | "write" | "failure";
  /** What happened, in a few words, such as "commented on acme/shop#7". It never holds a secret. */
  what: string;
}

export interface AuditRecord extends AuditEntry {
  at: string;
  /** The requester's id. */
  who: string;
  runId?: string;
}

/** Adds to the audit log, under the name of whoever the run acts for. */
export type Audit = (entry: AuditEntry) => Promise<void>;
