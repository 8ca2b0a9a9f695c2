// Summarizes real reports through the built program over Slack: once with a scripted model, once with it refusing.
// Each line of the file is `{ number, title, body, created_at }`. TRANSCRIPT names a file for the prompts and replies.
import { readFileSync, writeFileSync } from "node:fs";
import { World } from "../test/support/world.ts";

const SUMMARY = "A scripted summary.";

const [file, wanted = "200"] = process.argv.slice(2);
if (!file || !/^[1-9]\d*$/.test(wanted)) {
  console.error("Usage: tsx bench/reports.ts <file.jsonl> [count]");
  process.exit(2);
}

/** The longest tenth of the sample, and the rest evenly spread over all other lengths. */
function sample(reports, count) {
  const sorted = reports.toSorted((a, b) => (b.body ?? "").length - (a.body ?? "").length);
  const longest = sorted.splice(0, Math.ceil(count / 10));
  const length = Math.min(count - longest.length, sorted.length);
  return [...longest, ...Array.from({ length }, (_, index) => sorted[Math.floor((index * sorted.length) / length)])];
}

async function summarize(world, { number, title, body, created_at }) {
  world.github.addIssue("acme/shop", { number, title, body, createdAt: created_at });
  const ask = async (answer) => {
    world.model.script = () => answer;
    return (await world.command(`summarize #${number} --fresh`)).map(({ text }) => text);
  };
  const asked = world.model.requests.length;
  const replies = await ask(SUMMARY);
  const fallbacks = await ask({ status: 404 });
  const prompt = world.model.requests[asked]?.prompt ?? "";
  const text = (body ?? "").trim();
  const checks = {
    prompt: [title.trim(), text.slice(0, 100), text.slice(-100)].every((part) => prompt.includes(part)),
    summary: replies.length === 1 && replies[0].endsWith(SUMMARY),
    fallback: fallbacks.length === 1 && fallbacks[0].includes("not by the model"),
  };
  const wrong = Object.keys(checks).filter((name) => !checks[name]);
  return { number, length: text.length, prompt, fallback: fallbacks.join("\n"), wrong };
}

const lines = readFileSync(file, "utf8").split("\n");
const reports = lines.filter((line) => line.trim()).map((line) => JSON.parse(line));
const results = [];
const world = await World.create();
try {
  await world.start();
  for (const report of sample(reports, Number(wanted))) results.push(await summarize(world, report));
} finally {
  await world.close();
}
if (process.env.TRANSCRIPT) writeFileSync(process.env.TRANSCRIPT, JSON.stringify(results, null, 2));

const failed = results.filter(({ wrong }) => wrong.length > 0);
console.table({
  Reports: results.length,
  "Longest body": Math.max(...results.map(({ length }) => length)),
  "Longest prompt": Math.max(...results.map(({ prompt }) => prompt.length)),
  "Prompts cut": results.filter(({ prompt }) => prompt.includes("characters left out]")).length,
  "Empty bodies": results.filter(({ length }) => length === 0).length,
  "Fallbacks with a sentence": results.filter(({ fallback }) => fallback.includes("\n> ")).length,
  Pings: world.slack.pings.length,
  Failed: failed.length,
});
for (const { number, wrong } of failed) console.log(`#${number}: wrong ${wrong.join(", ")}`);
process.exitCode = failed.length > 0 || world.slack.pings.length > 0 ? 1 : 0;
