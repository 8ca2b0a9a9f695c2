import type { SessionConfig, Tool as RuntimeTool } from "@github/copilot-sdk";

/**
 * Wraps tools so that the calls in one assistant message run in the order the model wrote them. The runtime starts them
 * all at once and they arrive in any order, but "edit, then run the tests" depends on the order. A mutex cannot do
 * this: it serves callers in order of arrival. So each call waits on a promise for the calls before it.
 */
export function inCallOrder(tools: RuntimeTool[] = []): Pick<SessionConfig, "tools" | "onEvent"> {
  const calls = new Map<string, { earlier: Promise<unknown>; finish: () => void }>();
  return {
    onEvent(event) {
      // A call that the runtime rejects itself never reaches a handler, so it has to be marked as finished here.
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
