import { fileJsonSchema, loadSettings, maskSettings, readEnvironment, type Settings } from "@jumpseat/config";
import { JumpseatError } from "@jumpseat/core";
import { Argument, Command, CommanderError, InvalidArgumentError } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { exitCodeOf } from "./process/exit-code.ts";
import { useProxy } from "./process/proxy.ts";
import type { Role } from "./commands/serve.ts";
import type { DoctorOptions } from "./setup/doctor.ts";
import type { InitOptions } from "./setup/init.ts";

const settings = (): Settings => loadSettings({ env: process.env, cwd: process.cwd() });

const print = (value: object): void => console.log(JSON.stringify(value, null, 2));

// Each command imports its code lazily, so that it does not pay the startup cost of the others' libraries.
const serve = (roles: Role[]) => async (): Promise<void> =>
  (await import("./commands/serve.ts")).serve(settings(), roles);

function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 up.");
}

const program = new Command("jumpseat")
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError("`jumpseat help` lists the commands.")
  .hook("preAction", async (_program, command) => {
    // The demo has settings of its own.
    if (command.name() === "demo") return;
    const { all, proxyProblems } = readEnvironment(process.env, process.cwd());
    // A bad value is left in place, for the command to report with its other settings.
    if (proxyProblems.length === 0) await useProxy(all);
  })
  .exitOverride();

program
  .command("init")
  .description("ask a few questions, and write .env and jumpseat.yml")
  .option("--set <NAME=value...>", "save a setting; a bare NAME takes its value from the environment")
  .option("-y, --yes", "ask nothing")
  .option("--force", "replace values that .env has")
  .option("--no-check", "do not try the tokens")
  .action(async (options: InitOptions) => (await import("./setup/init.ts")).init(options));
program
  .command("doctor")
  .description("check this machine, the settings, each token, the queue and the model")
  .option("--no-turn", "skip the model turn, which costs one short request")
  .option("--live <channel>", "instead, post, stream, edit and upload in slack:<channel id> or discord:<channel id>")
  .action(async ({ live, ...options }: DoctorOptions & { live?: string }) => {
    process.exitCode =
      live === undefined
        ? await (await import("./setup/doctor.ts")).doctor(options)
        : await (await import("./setup/live-check.ts")).liveCheck(live, settings);
  });
program
  .command("manifest")
  .description("print the manifest of a platform's app")
  .addArgument(new Argument("<platform>").choices(["slack", "discord", "github"]))
  .option("--http", "for Slack over HTTP at PUBLIC_URL, in place of Socket Mode")
  .action(async (platform: string, { http = false }: { http?: boolean }) =>
    print((await import("./setup/manifest.ts")).manifest(platform, http)),
  );

program
  .command("start")
  .description("run the gateway and a worker in one process")
  .action(serve(["gateway", "worker"]));
program
  .command("gateway")
  .description("take requests and queue them")
  .action(serve(["gateway"]));
program
  .command("worker")
  .description("run queued requests")
  .action(serve(["worker"]));

program
  .command("run")
  .description('run one command, such as "summarize #123", and print its answer')
  .argument("[command...]", "quote it: a shell takes # for the start of a comment")
  .option("--json", "print the whole run as JSON")
  .allowUnknownOption()
  .action(async (words: string[], { json = false }: { json?: boolean }) => {
    process.exitCode = await (await import("./commands/run.ts")).run(settings(), words, json);
  });

program
  .command("chat")
  .description("a conversation in the terminal, which can read the files of this folder")
  .action(async () => (await import("./commands/chat.ts")).chat(settings()));

program
  .command("audit")
  .description("print the audit log, one JSON object a line")
  .option("--last <count>", "how many of the newest entries", wholeNumber, 1000)
  .action(async ({ last }: { last: number }) => (await import("./commands/audit.ts")).audit(settings(), last));

program
  .command("backup")
  .description("write all that is stored to a file, still encrypted; Jumpseat may be running")
  .argument("<file>")
  .action(async (file: string) => (await import("./commands/backup.ts")).backup(settings(), file));
program
  .command("restore")
  .description("read a backup into an empty Redis")
  .argument("<file>")
  .action(async (file: string) => (await import("./commands/backup.ts")).restore(settings(), file));
program
  .command("rekey")
  .description("encrypt all that is stored under a new secret key; stop Jumpseat first")
  .action(async () => (await import("./commands/backup.ts")).rekey(settings()));

program
  .command("evaluate")
  .description("measure how well duplicates are found, and types judged, in a file of issues")
  .argument("<file>", "one JSON object a line: number, title, body, created_at, duplicate_of, type")
  .option("--sample <count>", "how many issues the model is asked about, at most", wholeNumber, 200)
  .action(async (file: string, { sample }: { sample: number }) =>
    (await import("./commands/evaluate.ts")).evaluate(settings(), file, sample),
  );

program
  .command("demo")
  .description("try Jumpseat with no account and no network")
  .option("--exit", "end after the tour")
  .action(async ({ exit = false }: { exit?: boolean }) => (await import("./demo/index.ts")).demo(exit));

program
  .command("config")
  .description("print the settings as JSON, with secrets masked")
  .action(() => print(maskSettings(settings())));
program
  .command("schema")
  .description("print the JSON Schema of jumpseat.yml, for editors")
  .action(() => print(fileJsonSchema()));

// Ignore EPIPE: a reader such as `head` may exit before the output ends.
process.stdout.on("error", () => undefined);

async function main(): Promise<void> {
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else if (error instanceof JumpseatError) {
      console.error(error.message);
      process.exitCode = exitCodeOf({ status: "failed", error });
    } else {
      throw error;
    }
  }
  // Exit explicitly, since a library's idle socket or timer could keep the process alive. Flush the output first.
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

/** The entry point awaits this, so an unexpected error ends the process even if a command logs unhandled rejections. */
export const finished = main();
