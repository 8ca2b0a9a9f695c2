import { call } from "../../test/support/threads.ts";
import { isReason } from "./check-answer.ts";
import type { Cluster } from "./cluster.ts";
import { changeDependencies, changeSteps, DEPOT, readChange } from "./depot.ts";
import { caseOf, type ChaosModel } from "./model.ts";
import { followThread, mention, sendWithRetry, type RequestKinds } from "./sending.ts";
import { claimsOfChange } from "./success-marks.ts";

const PUSHED = "Added a commit";
const WATCH = { started: "**Watching", fixing: "Starting a fix", ended: "**Stopped watching" };

/** Requests that run an agent in the repository that has a `setup`, and so share the environment cache. */
export const CODING_REQUESTS: RequestKinds = {
  "fix, with setup": [
    3,
    ({ world }, number, model) => {
      if (number % 3 === 0) changeDependencies(world.github, number);
      return fixAnew(world, number, model, changeSteps(number));
    },
  ],

  "fix, cut short": [
    2,
    async ({ world }, number, model) => {
      const observe = await fixAnew(world, number, model, [changeSteps(number)[0], { status: 400 }]);
      return () => ({ ...observe(), mustFail: true });
    },
  ],

  "fix on a pull request": [
    3,
    async (cluster, number, model) => {
      const { world } = cluster;
      const pull = openPull(world, number);
      const { id } = pull.commentOnLine("src/index.js", 1, `Please correct Case${number}.`, "ada");
      const report = call("report_thread", { thread: 1, outcome: "changed", explanation: "It is corrected." });
      const observeChange = scriptAgent(world, number, model, [...changeSteps(number), report]);
      const thread = await mention(world, `fix ${DEPOT}#${number}`, number);
      await followThread(cluster, thread, number, PUSHED, "Push to it");
      return () => {
        const githubTexts = pull.thread(id).comments.flatMap(({ user, body }) => (user === "ada" ? [] : body));
        return {
          accepted: thread.acknowledged,
          wanted: PUSHED,
          messages: thread.replies(),
          writes: Math.max(pull.commits().length - 1, githubTexts.length),
          githubTexts,
          ...observeChange(pull),
        };
      };
    },
  ],

  watch: [
    2,
    async (cluster, number, model) => {
      const { world } = cluster;
      const pull = openPull(world, number);
      const observeChange = scriptAgent(world, number, model, changeSteps(number));
      const thread = await mention(world, `watch ${DEPOT}#${number} --yes`, number);
      await followThread(cluster, thread, number, WATCH.started);
      const isWatching = thread.replies().some((reply) => reply.text.includes(WATCH.started) && !isReason(reply));
      if (isWatching) {
        await deliverTwice(cluster, number, pull.check({ name: `Case${number}`, conclusion: "failure" }));
        await followThread(cluster, thread, number, PUSHED);
        await deliverTwice(cluster, number, pull.close());
      }
      return () => ({
        accepted: thread.acknowledged,
        wanted: isWatching ? [...Object.values(WATCH), PUSHED] : WATCH.started,
        messages: thread.replies(),
        writes: pull.commits().length - 1,
        ...observeChange(pull),
      });
    },
  ],
};

/** Asks for a change that needs a new pull request. */
async function fixAnew(world, number: number, model: ChaosModel, steps: object[]) {
  const observeChange = scriptAgent(world, number, model, steps);
  const { acknowledged, replies } = await mention(world, `fix the total of Case${number} --repo ${DEPOT}`, number);
  return () => {
    const pulls = world.github.pulls(DEPOT).filter(({ title }) => title.endsWith(`Case${number}`));
    return {
      accepted: acknowledged,
      wanted: "Draft pull request",
      messages: replies(),
      writes: pulls.length,
      githubTexts: pulls.map(({ body }) => body),
      ...observeChange(pulls[0] && world.github.pull(DEPOT, pulls[0].number)),
    };
  };
}

/** Gives the case's agent its steps, and returns a function that reads how much of them reached a pull request. */
function scriptAgent(world, number: number, model: ChaosModel, steps: object[]) {
  model.cases.set(number, { tool: "bash", steps });
  const isLastAnswer = (request) =>
    request.state === "done" && request.toolResults.length >= steps.length && caseOf(request) === number;
  return (pull) => {
    const { isAllPushed, environment } = readChange(pull, number);
    const hasAgentFinished = world.model.requests.some(isLastAnswer);
    return { environment, claims: claimsOfChange({ hasAgentFinished, isAllPushed }) };
  };
}

function openPull({ github }, number: number) {
  const files = { "src/index.js": `// ${number}\n` };
  return github.openPull(DEPOT, { number, user: "ada", title: `Case${number}`, files });
}

/** Delivers a webhook to each gateway, with the same delivery id. */
async function deliverTwice(cluster: Cluster, number: number, webhook) {
  for (const turn of [number, number + 1])
    await sendWithRetry(cluster, turn, (url) => {
      cluster.world.github.webhookUrl = `${url}/webhooks/github`;
      return webhook.deliver();
    });
}
