import { clip, closest, inlineCode, JumpseatError, OPTIONS, TO_REQUESTER, type Task } from "@jumpseat/core";
import { paragraphs, say } from "@jumpseat/toolkit";

const REFS = "A `<ref>` is `#123`, `repo#123`, `owner/repo#123` or a link.";

export const help: Task = {
  name: "help",
  forms: [["[command]", "This list, or more about one command"]],
  lane: "instant",
  readOnly: () => true,
  public: true,
  audience: TO_REQUESTER,
  takes: (text) => !/\s/.test(text),

  run(context) {
    const { command, request } = context;
    const tasks = context.tasks.filter((task) => task.public === true || request.place?.platform !== "github");
    const name = command.text.toLowerCase();
    if (!name || name === "me") return say(context, overview(tasks));
    const task = tasks.find((candidate) => candidate.name === name || candidate.aliases?.includes(name));
    if (task) return say(context, details(task));
    const meant = closest(
      name,
      tasks.map((candidate) => candidate.name),
    );
    const hint = meant ? `Did you mean \`${meant}\`?` : "`help` lists the commands.";
    throw new JumpseatError("usage", `There is no command ${inlineCode(clip(name, 40))}. ${hint}`);
  },
};

function overview(tasks: readonly Task[]): string {
  const options = Object.entries(OPTIONS).map(([name, { value }]) => inlineCode(`--${name} ${value ?? ""}`.trim()));
  return paragraphs("**Jumpseat commands**", tasks.map(forms).join("\n"), `${REFS} Options: ${options.join(", ")}.`);
}

function details(task: Task): string {
  return paragraphs(
    forms(task),
    task.examples && `For example:\n${task.examples.map((example) => `- ${inlineCode(example)}`).join("\n")}`,
    task.forms.some(([args]) => args.includes("<ref")) && REFS,
  );
}

function forms({ name, forms }: Task): string {
  return forms.map(([args, summary]) => `- ${inlineCode(`${name} ${args}`.trim())}: ${summary}`).join("\n");
}
