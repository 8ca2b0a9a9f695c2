import { applyEvent, JumpseatError, parseCommand, QUEUED_VIEW, RETENTION_MS } from "@jumpseat/core";
import { startGitHub } from "@jumpseat/fakes";
import { connectGitHub } from "@jumpseat/github";
import { COMMANDS } from "@jumpseat/tasks";
import { pino } from "pino";
import { afterEach, beforeEach } from "vitest";

/**
 * Runs commands inside the test's own process, with no gateway, worker, Redis or Copilot runtime. The grammar, the task
 * and the GitHub client are real. Use it to test what a task decides, and a `World` to test how the answer is delivered.
 *
 * Before each test, `use` receives a new `{ github, model, run }`. `model.script` returns the answer's text,
 * `{ text, gaps }`, or `{ status }` to fail the request. It cannot call tools.
 */
export function useTaskRunner(use) {
  let github;
  beforeEach(async () => {
    github = await startGitHub();
    const model = { script: () => "A scripted answer.", requests: [] };
    const kv = memoryStore();
    use({ github, model, run: (text, options) => runCommand({ github, model, kv }, text, options) });
  });
  afterEach(() => github.close());
}

/**
 * Resolves when the task has ended, to an object with its `status`, `data`, `error`, `text`, `replies`, `buttons` and
 * `usage`. `press(label)` and `say(text)` resume the task and update that object.
 * Without `inChat`, the request is like an API call.
 * `thread` puts it in a thread: `posts` precede it, `files` maps a URL to its content, and `choose` presses a question's button.
 * `ports(context)` returns ports to add or replace.
 */
async function runCommand(
  { github, model, kv },
  text: string,
  { thread, inChat = Boolean(thread), request, ports } = {},
) {
  const requester = { id: "slack:U1", kind: "person", name: "u1" };
  const { signal } = new AbortController();
  const audit = async () => undefined;
  const identity = async () => ({ token: async () => github.serviceToken });
  const firstRequest = model.requests.length;
  const place = { platform: "slack", channel: "C1", thread: thread && "thread" };
  let view = QUEUED_VIEW;
  let task, context, state;

  const run = {
    context: () => context,
    retry: () => attempt(() => task.run({ ...context, askedAt: Date.now() })),
    say: (text: string) =>
      attempt(() => task.resume({ ...context, askedAt: Date.now() }, state, { type: "message", text, by: requester })),
    press(label: string) {
      const { action } = view.replies.flatMap(({ buttons = [] }) => buttons).find((button) => button.label === label);
      return attempt(() => task.resume(context, state, { type: "press", action, by: requester }));
    },
  };

  async function attempt(work) {
    try {
      const result = await work();
      state = result.state;
      Object.assign(run, { status: result.status ?? "succeeded", data: result.data, error: result.error ?? null });
    } catch (error) {
      if (!(error instanceof JumpseatError)) throw error;
      const { code, message } = error;
      Object.assign(run, { status: "failed", data: undefined, error: { code, message } });
    }
    const replies = view.replies.map((reply) => ({
      ...reply,
      text: [reply.title, reply.text].filter(Boolean).join("\n\n"),
    }));
    return Object.assign(run, {
      replies,
      files: view.files,
      text: replies.map((reply) => reply.text).join("\n\n"),
      buttons: replies.flatMap(({ buttons = [] }) => buttons.map(({ label }) => label)),
      usage: { requests: model.requests.length - firstRequest },
    });
  }

  return attempt(() => {
    const command = parseCommand(text, COMMANDS);
    task = COMMANDS.find(({ name }) => name === command.name);
    context = {
      id: crypto.randomUUID(),
      command,
      request: { key: text, requester, text, place: inChat ? place : undefined, ...request },
      conversation: "test",
      createdAt: Date.now(),
      askedAt: Date.now(),
      chat: inChat ? scriptedChat(thread) : undefined,
      inbox: { ask: async ({ choices }) => thread.choose(choices.map(({ label }) => label)) },
      account: { savedLogin: async () => undefined },
      github: connectGitHub(github.env().GITHUB_API_URL, identity, { signal, audit }),
      agent: scriptedAgent(model),
      kv,
      audit,
      signal,
      emit: (event) => (view = applyEvent(view, event)),
      log: pino({ level: "silent" }),
      tasks: COMMANDS,
      settings: { serverUrl: github.url, defaultRepo: "acme/shop", listedRepos: [], retentionMs: RETENTION_MS },
    };
    Object.assign(context, ports?.(context));
    return task.run(context);
  });
}

function scriptedChat({ posts = [], files = {} } = {}) {
  return {
    thread: async () => "thread",
    history: async () => posts,
    download: async ({ url }) => Buffer.from(files[url]),
  };
}

function scriptedAgent(model) {
  return {
    requestLimit: async () => model.requestLimit ?? Infinity,
    turn({ system }, work) {
      const messages = [system];
      return work({
        async send({ text: prompt, images }) {
          messages.push(prompt);
          const request = { system, prompt, images, transcript: messages.join("\n") };
          model.requests.push(request);
          const answer = await model.script(request);
          if (answer.status) throw new JumpseatError("model_failed", `The model answered with ${answer.status}.`);
          const { text = answer, gaps } = answer;
          messages.push(text);
          return { text, gaps, model: "scripted" };
        },
      });
    },
  };
}

/** A key-value store for one run at a time: it has no expiry and no locks. Values are stored as JSON, as in Redis. */
export function memoryStore() {
  const values = new Map<string, string>();
  const kv = {
    get: async ({ key }) => (values.has(key) ? JSON.parse(values.get(key)) : undefined),
    set: async ({ key }, value) => void values.set(key, JSON.stringify(value)),
    delete: async ({ key }) => void values.delete(key),
    async take(key) {
      const value = await kv.get(key);
      await kv.delete(key);
      return value;
    },
    withLock: (_name, _signal, work) => work(),
    isLocked: async () => false,
    async cached(key, _signal, make, isCacheable = () => true) {
      if (values.has(key.key)) return kv.get(key);
      const made = await make();
      if (isCacheable(made)) await kv.set(key, made);
      return made;
    },
  };
  return kv;
}
