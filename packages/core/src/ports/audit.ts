interface AuditEntry {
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

/** Appends an entry to the audit log, attributed to the person that the run acts for. */
export type Audit = (entry: AuditEntry) => Promise<void>;
