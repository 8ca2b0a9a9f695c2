import { count } from "@jumpseat/core";
import type { ScriptedAnswer, ModelRequest } from "@jumpseat/fakes";
import { answerAsCoder, answerAsWriter } from "./scripted-coder.ts";

interface ScriptedCase {
  when: (request: ModelRequest) => boolean;
  answer: (request: ModelRequest) => ScriptedAnswer;
}

/**
 * One case for each kind of system prompt. Answers are built only from the prompt, so they show what the service really
 * sent.
 */
const CASES: ScriptedCase[] = [
  { when: ({ system }) => system.includes("You summarize GitHub issues"), answer: summarize },
  { when: ({ system }) => system.includes("You triage GitHub issues"), answer: triage },
  { when: ({ system }) => system.includes("in your own copy of the repository"), answer: answerAsCoder },
  { when: ({ system }) => system.includes("You write the commit messages"), answer: answerAsWriter },
  { when: ({ system }) => system.includes("Project Overview"), answer: report },
  { when: ({ system }) => system.includes("a colleague in a team's chat"), answer: converse },
];

/** The demo's scripted model: answers a request without calling a real one. */
export function answer(request: ModelRequest): ScriptedAnswer {
  const known = CASES.find(({ when }) => when(request));
  return known?.answer(request) ?? "The demo's scripted model has no answer to this. A real provider would have one.";
}

/** Recommended actions. The first pattern that matches the issue's facts wins. */
const ACTIONS: [RegExp, string][] = [
  [/^State: (?:closed|merged)/m, "None. Reopen it if the problem comes back."],
  [/^Number: .*pull request/m, "Review the change, starting with its tests."],
  [/^Labels: .*security/m, "Fix it ahead of other work, and find out who was affected."],
  [/^Labels: .*needs-info/m, "Wait for the reporter's answer, and close it if none comes."],
  [/^Labels: .*bug/m, "Reproduce it in a failing test, and ship the fix with the next release."],
  [/^Labels: .*documentation/m, "Correct the docs; it would suit a first-time contributor."],
];

function summarize({ prompt }: ModelRequest): string {
  const facts = dataBlock(prompt, "facts");
  const author = /^Author: (\S+)/m.exec(facts)?.[1] ?? "The author";
  const files = dataBlock(prompt, "changed files").match(/^\S+/gm);
  const [, commenter, comment = ""] =
    [...dataBlock(prompt, "discussion").matchAll(/^(\S+) \(.+\) at \S+:\n(.+)/gm)].at(-1) ?? [];
  const action = ACTIONS.find(([pattern]) => pattern.test(facts))?.[1] ?? "Decide whether it belongs on the roadmap.";
  const sentences = [
    `${author} writes that ${clause(dataBlock(prompt, "body"))}`,
    files && `It changes ${count(files.length, "file")}: ${files.map((file) => `\`${file}\``).join(", ")}.`,
    commenter && `Most recently, ${commenter} notes that ${clause(comment)}`,
  ];
  return `${sentences.filter(Boolean).join(" ")}\n\n**Recommended action:** ${action}`;
}

const MIN_SIMILARITY = 0.3;

/** Takes the labels and the duplicate from the most similar past issue, which the service lists in the prompt. */
function triage({ prompt }: ModelRequest): string {
  const nearest = /^#(\d+) \(\w+, similarity ([\d.]+)\).* \[labels: (.*)\]$/m.exec(
    dataBlock(prompt, "nearest past issues"),
  );
  const [, number, score, labels = "none"] = Number(nearest?.[2]) >= MIN_SIMILARITY ? (nearest ?? []) : [];
  const isBug = /^Labels: .*bug/m.test(dataBlock(prompt, "facts"));
  return JSON.stringify({
    summary: `The reporter writes that ${clause(dataBlock(prompt, "body"))}`,
    type: isBug ? "bug" : "other",
    priority: isBug ? "high" : "low",
    reason: isBug ? "Customers run into it" : "Nothing is broken",
    labels: labels === "none" ? [] : labels.split(", "),
    duplicates: score ? [Number(number)] : [],
    missing: isBug ? ["the shop's version"] : [],
    reply: isBug ? "Thanks for the report. Which version of the shop are you running?" : "",
  });
}

/** Answers a question by searching the repository for its longest word. */
function converse({ prompt, toolResults: [found] }: ModelRequest): ScriptedAnswer {
  const words =
    prompt
      .split("\n")
      .at(-1)
      ?.match(/[a-z]+/gi) ?? [];
  const word = words.filter((each) => !each.endsWith("ed")).sort((a, b) => b.length - a.length)[0] ?? "shop";
  if (found === undefined) return { toolCalls: [{ name: "count_usage", arguments: { pattern: word } }] };
  const files = pathsIn(found);
  return files ? `"${word}" comes up most in ${files}.` : `I searched the repository for "${word}", and found nothing.`;
}

function report({ toolResults: [listing] }: ModelRequest): ScriptedAnswer {
  if (listing === undefined) return { toolCalls: [{ name: "find_files", arguments: { pattern: "**/*.js" } }] };
  const sections = {
    "Project Overview": "A small web shop.",
    "Architecture & Structure": `Its code is in ${pathsIn(listing)}.`,
    "Technologies & Dependencies": "JavaScript on Node.",
    "Code Patterns & Practices": "Small modules of plain functions.",
    "Observations & Recommendations": "A real model would have more to say.",
  };
  return Object.entries(sections)
    .map(([title, text]) => `## ${title}\n${text}`)
    .join("\n\n");
}

function pathsIn(text: string): string {
  return (text.match(/[\w/-]+\.(?:js|md)\b/g) ?? []).map((path) => `\`${path}\``).join(", ");
}

function dataBlock(prompt: string, name: string): string {
  return new RegExp(`<data name="${name}">\\n([^]*?)\\n</data>`).exec(prompt)?.[1] ?? "";
}

/** Returns a text's first sentence with a lower-case initial, so that it can follow "writes that". */
function clause(text: string): string {
  const [sentence = ""] = text.split(/(?<=[.!?])\s|\n/);
  return sentence.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase());
}
