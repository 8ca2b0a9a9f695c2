import { randomUUID } from "node:crypto";
import type { CopilotSession } from "@github/copilot-sdk";
import { JumpseatError, abortable, type CodingTool } from "@jumpseat/core";
import type { RuntimeHandle } from "../runtime.ts";

export type FileTool = Exclude<CodingTool, "bash">;
export type FileArgs = Record<string, string | number | boolean | number[] | string[] | undefined>;

const NAMES: FileTool[] = ["view", "create", "edit", "grep", "glob"];

/**
 * Runs the runtime's built-in file tools in a second session that has no model and no credential. The model's session
 * reaches them only through our tool handlers, which can hold a lock from a path's check until its use ends; the
 * runtime's hooks cannot. Neither session has the worktree as its working directory, so the runtime loads no
 * configuration from it and never runs git in it.
 */
export class FileTools {
  readonly id = randomUUID();
  /** The session, which the first call opens. `Turn` deletes it when the turn ends. */
  opening?: Promise<CopilotSession>;

  constructor(
    private readonly process: RuntimeHandle,
    private readonly signal: AbortSignal,
  ) {}

  async execute(name: FileTool, args: FileArgs): Promise<{ ok: boolean; text: string }> {
    this.signal.throwIfAborted();
    const isFirst = !this.opening;
    const { rpc } = await abortable((this.opening ??= this.#open()), this.signal);
    if (isFirst) await abortable(rpc.tools.initializeAndValidate(), this.signal);
    const given = Object.entries(args).flatMap(([key, value]) => (value === undefined ? [] : [[key, value] as const]));
    // This wait ignores the turn's signal, because the caller must keep its lock for as long as the runtime may still
    // touch the path.
    const result = await abortable(
      rpc.tools.execute({ name, arguments: Object.fromEntries(given) }),
      this.process.died,
    );
    if (typeof result === "string") return { ok: true, text: result };
    if (result.binaryResultsForLlm?.length) throw new JumpseatError("usage", "Only text files can be viewed.");
    return { ok: result.resultType === "success", text: result.textResultForLlm };
  }

  #open(): Promise<CopilotSession> {
    const { client, home, died } = this.process;
    const session = client.createSession({
      sessionId: this.id,
      workingDirectory: home,
      availableTools: NAMES.map((name) => `builtin:${name}`),
      disabledMcpServers: ["github-mcp-server"],
      largeOutput: { enabled: false },
      onPermissionRequest: ({ kind }) => ({ kind: kind === "read" || kind === "write" ? "approve-once" : "reject" }),
    });
    return abortable(session, died);
  }
}
