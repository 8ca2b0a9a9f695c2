import {
  clip,
  closest,
  inlineCode,
  isCompoundName,
  isPromptName,
  JumpseatError,
  OPTIONS,
  syntaxNamed,
  TO_REQUESTER,
  type Task,
} from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";
import { describePrompt, listPrompts } from "./prompt-files/describe.ts";

const REFS = "A `<ref>` is `#123`, `repo#123`, `owner/repo#123` or a link.";

const EXAMPLES = {
  chat: ["summarize #123", "why is CI failing on #7?", "fix this", "create an issue from this thread"],
  // Outside a chat there is no thread for "this" to refer to.
  elsewhere: ["summarize #123", "why is CI failing on #7?", "what changed in the last release?"],
};

/** The commands that the short help names. It has to fit a phone's screen. */
const MAIN_COMMANDS = ["summarize", "triage", "review", "fix", "fleet", "tasks", "stop", "login"];
/** How many of the repository's prompts get a line of their own. The others are only named. */
const PROMPTS_DESCRIBED = { short: 5, all: 15 };

export const help: Task = {
  name: "help",
  forms: [["[all or command]", "A few examples, every command, or more about one command or prompt file"]],
  options: ["repo"],
  lane: "instant",
  readOnly: () => true,
  public: true,
  audience: TO_REQUESTER,
  takes: (text) => !/\s/.test(text),
  fits: (text, table) => /^(?:all)?$/i.test(text) || syntaxNamed(text, table) !== undefined || isCompoundName(text),

  async run(context) {
    const { command, request } = context;
    const platform = request.place?.platform;
    const tasks = context.tasks.filter((task) => task.public === true || platform !== "github");
    const name = command.text.toLowerCase();
    if (!name || name === "me") {
      const examples = platform && platform !== "github" ? EXAMPLES.chat : EXAMPLES.elsewhere;
      return say(
        context,
        paragraphs(introduction(tasks, examples), await listPrompts(context, PROMPTS_DESCRIBED.short)),
      );
    }
    if (name === "all" || name === "commands")
      return say(context, paragraphs(everyCommand(tasks), await listPrompts(context, PROMPTS_DESCRIBED.all)));
    const task = tasks.find((candidate) => candidate.name === name || candidate.aliases?.includes(name));
    if (task) return say(context, details(task));

    const prompt = isPromptName(name, context.tasks) ? await describePrompt(context, name) : undefined;
    if (prompt?.text) return say(context, prompt.text);
    const meant = closest(name, [...tasks.map((candidate) => candidate.name), ...(prompt?.names ?? [])]);
    const hint = meant ? `Did you mean \`${meant}\`?` : "`help all` lists the commands.";
    const cause = `There is no ${prompt?.notice ? "built-in " : ""}command ${inlineCode(clip(name, 40))}.`;
    throw new JumpseatError("usage", [cause, prompt?.notice, hint].filter(Boolean).join(" "));
  },
};

function introduction(tasks: readonly Task[], examples: string[]): string {
  const main = MAIN_COMMANDS.filter((name) => tasks.some((task) => task.name === name));
  return paragraphs(
    `**Ask in your own words**, such as:\n${codeList(examples)}`,
    `The main commands: ${main.map((name) => inlineCode(name)).join(", ")}.`,
    "`help all` lists every command, and `help summarize` explains one.",
  );
}

function everyCommand(tasks: readonly Task[]): string {
  const options = Object.entries(OPTIONS).map(([name, { value }]) => inlineCode(`--${name} ${value ?? ""}`.trim()));
  return paragraphs("**Jumpseat commands**", tasks.map(forms).join("\n"), `${REFS} Options: ${options.join(", ")}.`);
}

function details(task: Task): string {
  return paragraphs(
    forms(task),
    task.examples && `For example:\n${codeList(task.examples)}`,
    task.forms.some(([args]) => args.includes("<ref")) && REFS,
  );
}

function forms({ name, forms }: Task): string {
  return forms.map(([args, summary]) => `- ${inlineCode(`${name} ${args}`.trim())}: ${summary}`).join("\n");
}

function codeList(items: string[]): string {
  return items.map((item) => `- ${inlineCode(item)}`).join("\n");
}
