import { call } from "../../test/support/threads.ts";
import { DEPOT } from "./depot.ts";
import { answerTo, caseOf, type ChaosModel } from "./model.ts";
import { followThread, mention, type RequestKinds } from "./sending.ts";

/** Sentences that the conversation answers with a tool. */
export const TOOL_REQUESTS: RequestKinds = {
  "sentence, and run_command": [
    10,
    async ({ world }, number, model) => {
      const wanted = scriptSummary(world, number, model);
      // It starts like a command, and must still reach the conversation.
      const { acknowledged, replies } = await mention(world, `watch out, what is Case${number} about?`, number);
      return () => ({ accepted: acknowledged, wanted: wanted(), messages: replies() });
    },
  ],

  "create_issue, and a press": [
    6,
    async (cluster, number, model) => {
      const { world } = cluster;
      const title = `Case${number} has a wrong total`;
      model.cases.set(number, {
        tool: "create_issue",
        steps: [call("create_issue", { repo: DEPOT, title, body: "A coupon is counted twice." })],
        // The model passes on what the tool told it, so its answer is a success mark.
        answer: ([result]) => (result.startsWith("Opened") ? answerTo(number) : `⚠️ ${result}`),
      });
      const thread = await mention(world, `please open an issue for Case${number}`, number);
      await followThread(cluster, thread, number, `End${number}`, "Allow once");
      return () => {
        const writes = world.github.writes.filter(
          ({ path, json }) => path === "/issues" && json.title === title,
        ).length;
        const claims = [{ mark: new RegExp(`\\bRe${number}\\b`), isTrue: writes > 0 }];
        return { accepted: thread.acknowledged, wanted: answerTo(number), messages: thread.replies(), writes, claims };
      };
    },
  ],
};

/**
 * Has the case's conversation run `summarize`, and returns a function that gives the answers that are due: the turn's,
 * and the command's once the model has been asked for it or has seen its result.
 */
export function scriptSummary(world, number: number, model: ChaosModel): () => string[] {
  const closing = `That was Turn${number}.`;
  const steps = [call("run_command", { command: `summarize #${number}` })];
  model.cases.set(number, { tool: "run_command", steps, answer: () => closing });
  const showsCommand = (request) =>
    (request.toolResults.length > 0 || !request.tools.includes("run_command")) && caseOf(request) === number;
  return () => (world.model.requests.some(showsCommand) ? [closing, answerTo(number)] : [closing]);
}
