import { existsSync, writeFileSync } from "node:fs";
import { environmentSchema, fileJsonSchema, loadSettings } from "@jumpseat/config";
import { closest, JumpseatError } from "@jumpseat/core";
import type { EnvValues } from "./credentials.ts";
import { formatDiagnostic } from "./doctor.ts";
import { EnvFile, type SettingName } from "./env-file.ts";
import { interview } from "./interview.ts";
import { STARTER_CONFIG } from "./starter-config.ts";

export interface InitOptions {
  yes?: boolean;
  /** Each is `NAME=value`, or a name whose value is in the environment. */
  set?: string[];
  force?: boolean;
  check: boolean;
}

const NAMES = environmentSchema.keyof();

/**
 * `jumpseat init`: writes `.env` from `--set` and interactive questions, then a starter `jumpseat.yml` and its schema.
 */
export async function init({ yes = false, set = [], force = false, check }: InitOptions): Promise<void> {
  if (!yes && !(process.stdin.isTTY && process.stdout.isTTY))
    throw new JumpseatError(
      "usage",
      "There is no terminal to ask in. Use --yes, with --set NAME=value for each setting.",
    );
  const envFile = new EnvFile();
  const given = Object.fromEntries(set.map((pair) => readPair(pair, envFile, force)));
  if (yes) loadSettings({ env: { ...process.env, ...given }, cwd: process.cwd() });
  if (check) await checkCredentials(envFile, given);
  envFile.save(given);
  if (!yes) await interview(envFile, { force, check });

  const hasRules = ["jumpseat.yml", "jumpseat.yaml"].some((name) => existsSync(name));
  if (!hasRules) writeFileSync("jumpseat.yml", STARTER_CONFIG);
  if (force || !existsSync("jumpseat.schema.json"))
    writeFileSync("jumpseat.schema.json", `${JSON.stringify(fileJsonSchema(), null, 2)}\n`);
  console.log(`The settings are in .env, and the rules in jumpseat.yml${hasRules ? ", which is left as it was" : ""}.`);
  console.log("Next: `jumpseat doctor` checks all of it, and `jumpseat start` runs it.");
}

function readPair(pair: string, envFile: EnvFile, force: boolean): [SettingName, string] {
  const [typed = "", value = process.env[typed] ?? ""] = pair.split(/=(.*)/s, 2);
  const name = NAMES.safeParse(typed).data;
  if (!name) {
    const meant = closest(typed, NAMES.options);
    // Do not echo the input: it may be a token that was pasted without its `NAME=`.
    throw new JumpseatError(
      "usage",
      `--set takes the name of a setting, as in PORT=3001.${meant ? ` Did you mean ${meant}?` : ""}`,
    );
  }
  const text = value.trim();
  const errorText = text ? envFile.validate(name, text) : `${name} has no value, after = or in the environment.`;
  if (errorText) throw new JumpseatError("settings", errorText);
  if (!force && (envFile.saved[name] ?? text) !== text)
    throw new JumpseatError("settings", `.env has another ${name}. Nothing was written; --force replaces it.`);
  return [name, text];
}

async function checkCredentials(envFile: EnvFile, values: EnvValues): Promise<void> {
  const diagnostics = await envFile.check(values);
  for (const [label, found] of diagnostics) console.log(formatDiagnostic(label, found));
  if (diagnostics.some(([, { grade }]) => grade === "failure"))
    throw new JumpseatError("settings", "Nothing was written. --no-check writes it all the same.");
}
