import { count, escapeMarkdown, type Task } from "@jumpseat/core";
import {
  fileTools,
  findRepo,
  followInstructions,
  footer,
  likelyRepo,
  markedText,
  offerSkills,
  paragraphs,
  rememberRepo,
  statusOf,
} from "@jumpseat/toolkit";
import { analysisPrompt, SYSTEM } from "./prompt.ts";
import { findSubject } from "./subject.ts";
import { isPlainlyTarget, looksLikeTarget, parseTargets } from "./target.ts";

export const analyze: Task = {
  name: "analyze",
  aliases: ["analyse"],
  forms: [["[owner/repo] [path]", "A report on a repository, or on a path in it"]],
  examples: ["analyze", "analyze src/api", "analyze acme/api src/ --branch next"],
  options: ["repo", "branch", "model", "private"],
  lane: "long",
  readOnly: () => true,
  public: true,
  takes: looksLikeTarget,
  fits: isPlainlyTarget,
  check: parseTargets,

  async run(context) {
    const { agent, emit } = context;
    emit({ type: "stoppable" });
    // If the text may name a repository itself, the thread's is only a fallback and is not worth a question.
    const namesRepo = parseTargets(context.command.text).some(({ repo }) => repo);
    const subject = await findSubject(context, await (namesRepo ? likelyRepo : findRepo)(context));
    const { repo, checkout, path, files } = subject;
    const { branch, commit } = checkout;
    const name = path ? `${repo.name}/${path}` : repo.name;
    const heading = `Analysis of ${escapeMarkdown(name)}`;
    emit({ type: "reply", reply: 0, title: `**${heading}**` });

    const { text: instructions, tools } = await followInstructions(
      context,
      { repo: repo.name, paths: files },
      fileTools(() => Promise.resolve(checkout)),
    );
    const skills = await offerSkills(context, { repo: repo.name });
    const system = paragraphs(SYSTEM, instructions, skills.text);
    const answer = await agent.turn({ system, tools: [...tools, ...skills.tools] }, (session) =>
      session.send({ text: analysisPrompt(subject), reply: 0 }),
    );

    const { model } = answer;
    const text = markedText(answer);
    const version = `${branch} at ${commit.slice(0, 7)}`;
    const url = [repo.url, "tree", commit, ...path.split("/").filter(Boolean).map(encodeURIComponent)].join("/");
    const notes = footer(context, { text: version, url }, count(files.length, "file"), model);
    emit({ type: "reply", reply: 0, text, footer: notes });
    emit({
      type: "file",
      name: `${name.replace(/[^\w.]+/g, "-").slice(0, 100)}-analysis.md`,
      content: `# ${heading}\n\n[${escapeMarkdown(version)}](<${url}>)\n\n${text.trim()}\n`,
    });
    await rememberRepo(context, repo.name);
    return {
      status: statusOf(answer),
      data: { repo: repo.name, branch, commit, path, files: files.length, report: text, model },
    };
  },
};
