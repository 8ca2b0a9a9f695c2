import {
  clip,
  inlineCode,
  JumpseatError,
  nextTimes,
  parseCommand,
  TO_REQUESTER,
  type Schedule,
  type Task,
  type TaskContext,
  type TaskResult,
} from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";
import { EXAMPLE, fitsScheduleForm, looksLikeScheduleArgs, parseScheduleArgs, type ScheduleArgs } from "./parse.ts";

const MAX_SCHEDULES = 20;

export const schedule: Task = {
  name: "schedule",
  aliases: ["schedules"],
  forms: [
    ["", "List your schedules"],
    ['add "<cron>" [zone] <command>', "Run a command in this channel, as you, at those times"],
    ["remove <id>", "End a schedule"],
  ],
  examples: [EXAMPLE],
  lane: "instant",
  readOnly: ({ text }) => /^(?:list)?$/i.test(text),
  audience: TO_REQUESTER,
  takes: looksLikeScheduleArgs,
  fits: fitsScheduleForm,
  check: parseScheduleArgs,

  async run(context) {
    const args = parseScheduleArgs(context.command.text);
    const all = await context.schedules.list();
    if (args.verb === "add") return add(context, args, all);
    if (args.verb === "remove") return remove(context, args.id, all);
    const lines = all.map((each) => `- ${describe(each)}. Next: ${upcoming(each, 1)}`);
    const schedules = all.map(({ id, cron, timezone, request }) => ({ id, cron, timezone, command: request.text }));
    return say(context, lines.join("\n") || `You have no schedules. Try \`${EXAMPLE}\`.`, { schedules });
  },
};

async function add(
  context: Pick<TaskContext, "schedules" | "emit" | "tasks" | "id" | "request" | "command">,
  { cron, timezone, run }: ScheduleArgs & { verb: "add" },
  all: Schedule[],
): Promise<TaskResult> {
  const { id, request, command, tasks } = context;
  const { requester, place, external } = request;
  if (!place) throw new JumpseatError("usage", "A schedule answers in a channel. Add it there, or in jumpseat.yml.");
  // The parser attached the options to `schedule`, but they belong to the scheduled command, so append them to it.
  const options = Object.entries(command.options).map(([name, value]) =>
    value === true ? `--${name}` : `--${name} ${value}`,
  );
  const text = [run, ...options].join(" ");
  const { name } = parseCommand(text, tasks);
  if (tasks.find((task) => task.name === name)?.lane === "instant")
    throw new JumpseatError("usage", `\`${name}\` cannot be scheduled.`);
  if (all.filter((each) => each.request.requester.id === requester.id && each.id !== id).length >= MAX_SCHEDULES) {
    throw new JumpseatError("too_large", `You can have ${MAX_SCHEDULES} schedules. Remove one first.`);
  }

  const channel = { platform: place.platform, channel: place.channel, direct: place.direct };
  const added = { id, cron, timezone, request: { requester, text, external, place: channel } };
  await context.schedules.add(added);
  return say(context, `Scheduled ${describe(added)}.\nNext: ${upcoming(added, 3)}`, { id });
}

async function remove(
  context: Pick<TaskContext, "schedules" | "emit">,
  id: string,
  all: Schedule[],
): Promise<TaskResult> {
  const found = all.find((each) => each.id === id);
  if (!found) throw new JumpseatError("not_found", "You have no schedule with that id. `schedule list` shows the ids.");
  if (found.request.requester.kind === "operator")
    throw new JumpseatError("usage", "That schedule is in jumpseat.yml. Remove it there.");
  await context.schedules.remove(id);
  return say(context, `Removed ${describe(found)}.`, { id });
}

function describe({ id, cron, timezone, request }: Schedule): string {
  return `${inlineCode(clip(request.text, 80))} at ${inlineCode(cron)}, ${timezone} (${id})`;
}

function upcoming({ cron, timezone }: Schedule, count: number): string {
  const format = new Intl.DateTimeFormat("en-GB", {
    timeZone: timezone,
    weekday: "short",
    day: "numeric",
    month: "short",
    hour: "2-digit",
    minute: "2-digit",
  });
  return nextTimes(cron, timezone, count)
    .map((time) => format.format(time))
    .join("; ");
}
