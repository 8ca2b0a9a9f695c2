import { formatRef, SECOND, within, type Adapter, type Desk, type Log, type Shelf } from "@jumpseat/core";
import { commentSurfaces, type Recorder } from "../comments/index.ts";
import { defuse } from "../comments/text.ts";
import type { ServiceSettings } from "../service.ts";
import { commandIn, type CommentCommand } from "./command.ts";
import { noteDeparture } from "./departures.ts";
import type { WebhookEvent } from "./event.ts";
import { webhookHook, type Result } from "./hook.ts";
import { People } from "./people.ts";
import { matches, ruleRequest, type Rule } from "./rules.ts";

const OWN: Result = { outcome: "ignored", message: "Jumpseat's own account did this, so no rule applies." };

export function webhookAdapter(
  secret: string,
  { github, rules }: { github: ServiceSettings; rules: Rule[] },
  { shelf, audit }: { shelf: Shelf; audit: { add: Recorder } },
  desk: Desk,
  log: Log,
): Adapter {
  const people = new People(github, shelf);
  const surfaceFor = commentSurfaces(github, shelf, log, audit);
  const replies = new Set<Promise<unknown>>();

  /** The delivery's answer does not wait for it, since GitHub gives that only 10 s. */
  function reply({ request }: CommentCommand, message: string): void {
    const sending = surfaceFor(request, { id: request.key, direct: false })
      .whisper({ text: defuse(`⚠️ ${message}`, request.subject.repo), footer: [] })
      .catch((err: unknown) => log.warn({ err }, "could not post a refusal"))
      .finally(() => replies.delete(sending));
    replies.add(sending);
  }

  async function obey(command: CommentCommand): Promise<Result> {
    const { requester, subject } = command.request;
    // An answer would let any stranger make the bot write.
    if (!(await people.mayWrite(command.login, subject.repo))) {
      const what = `ignored a command in ${formatRef(subject)}: its author has no write permission there`;
      await audit.add({ kind: "refusal", what, who: requester.id });
      return { outcome: "ignored", message: `Jumpseat ${what}.` };
    }
    const submission = await desk.submit(command.request);
    if (submission.outcome === "refused" && submission.code !== "unavailable") reply(command, submission.message);
    return submission;
  }

  async function applyRules(event: WebhookEvent, delivery: string): Promise<Result[]> {
    const matching = rules.filter((rule) => matches(rule, event));
    if (matching.length === 0) return [];
    // GitHub does not send an event twice, so a failure here must not lose it. The marker and the cap still hold.
    const own = await people
      .ownLogins()
      .catch((err: unknown) => log.warn({ err }, "could not learn the service's login"));
    if (event.sender && own?.includes(event.sender.login)) return [OWN];
    return Promise.all(matching.map((rule) => desk.submit(ruleRequest(rule, event, delivery))));
  }

  async function dispatch(event: WebhookEvent, delivery: string): Promise<Result[]> {
    if (event.marked) return [OWN];
    const command = commandIn(event);
    const [obeyed, ruled] = await Promise.all([
      command ? obey(command) : [],
      applyRules(event, delivery),
      noteDeparture(event, shelf),
    ]);
    return [obeyed, ruled].flat();
  }

  return {
    platform: "github",
    hook: webhookHook(secret, dispatch, log),
    start: () => undefined,
    trouble: () => undefined,
    async stop() {
      await within(5 * SECOND, Promise.all(replies)).catch(() => undefined);
    },
  };
}
