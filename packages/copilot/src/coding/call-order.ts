import type { SessionConfig, Tool as RuntimeTool } from "@github/copilot-sdk";

/**
 * The runtime starts all the calls of one message at once, and they arrive in any order. A model that edits a file and
 * then runs the tests means that order, so each call waits here for those written before it.
 */
export function inCallOrder(tools: RuntimeTool[] = []): Pick<SessionConfig, "tools" | "onEvent"> {
  const calls = new Map<string, { earlier: Promise<unknown>; finish: () => void }>();
  return {
    onEvent(event) {
      // A call that the runtime refuses by itself never reaches a handler.
      if (event.type === "tool.execution_complete") calls.get(event.data.toolCallId)?.finish();
      if (event.type !== "assistant.message" || !event.data.toolRequests?.length) return;
      calls.clear();
      let earlier: Promise<unknown> = Promise.resolve();
      for (const { toolCallId, name } of event.data.toolRequests) {
        if (calls.has(toolCallId) || !tools.some((tool) => tool.name === name)) continue;
        const before = earlier;
        const own = new Promise<void>((finish) => calls.set(toolCallId, { earlier: before, finish }));
        earlier = Promise.all([before, own]);
      }
    },
    tools: tools.map((tool) => ({
      ...tool,
      async handler(args, invocation) {
        const call = calls.get(invocation.toolCallId);
        await call?.earlier;
        try {
          return await tool.handler?.(args, invocation);
        } finally {
          call?.finish();
        }
      },
    })),
  };
}
