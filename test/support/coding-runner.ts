import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { HOUR, toUserError } from "@jumpseat/core";
import { taskNamed } from "@jumpseat/tasks";
import { onTestFinished } from "vitest";
import { isWriter, NO_WRITE_UP } from "./fleet.ts";
import { useTaskRunner } from "./task-runner.ts";
import { runWith, workspacesIn } from "./workspaces.ts";

/**
 * `useTaskRunner` for `fix` and `fleet`, with real git and a real sandbox, and with tracks that run in this process.
 * `model.script` is given the session's options too, so it can call `coding.worktree` and `tools`. `chat.say` sends a
 * reply to the latest run, and `chat.notices` holds what only its requester was told. The session that writes commit
 * messages has `model.writer` and `model.writerRequests` instead.
 */
export function useCodingRunner(commands, use) {
  useTaskRunner(({ github, model, run }) => {
    const chat = { notices: [] };
    Object.assign(model, { writer: () => NO_WRITE_UP, writerRequests: [] });
    const ports = (context) => {
      const added = {
        workspace: openWorkspace(github, context),
        account: { ...context.account, login: async () => undefined },
        agent: scriptedCoder(model),
        inbox: { listen: (take) => (chat.say = (text) => take({ text })) },
        chat: context.chat && { ...context.chat, postEphemeral: async (text) => void chat.notices.push(text) },
        settings: {
          ...context.settings,
          hasRegistries: true,
          repoCommandsOf: () => commands,
          fleet: { limitMs: HOUR, tracksAtOnce: 2 },
        },
      };
      return { ...added, childRuns: async (spec) => startChild({ ...context, ...added }, spec) };
    };
    use({ github, model, chat, run: (text, options) => run(text, { ...options, ports }) });
  });
}

function openWorkspace(github, { id, signal, log }) {
  const folder = mkdtempSync(join(tmpdir(), "jumpseat-coding-"));
  const workspace = workspacesIn(folder, github.url, { commandSeconds: undefined, log }).open({
    ...runWith(github.serviceToken, id),
    ownsTemplateScope: true,
    signal,
  });
  onTestFinished(async () => {
    await workspace.close();
    rmSync(folder, { recursive: true });
  });
  return workspace;
}

function startChild(parent, { task, text }) {
  const id = crypto.randomUUID();
  const command = { ...parent.command, name: task, text };
  const context = { ...parent, id, parent: parent.id, command, emit() {}, inbox: { listen() {} } };
  return {
    runId: id,
    sendMessage: async () => undefined,
    stop: async () => undefined,
    async follow(onChange) {
      onChange({ status: "running", steps: [] });
      return taskNamed(task)
        .run(context)
        .catch((error) => ({ status: "failed", error: toUserError(error) }));
    },
  };
}

function scriptedCoder(model) {
  return {
    requestLimit: async () => Infinity,
    turn: (options, work) =>
      work({
        resumed: async () => true,
        snapshot: async () => "snapshot",
        steer: () => true,
        async send({ text: prompt }) {
          const request = { ...options, prompt };
          if (isWriter(request)) {
            model.writerRequests.push(request);
            return { text: await model.writer(request) };
          }
          model.requests.push(request);
          return { text: await model.script(request) };
        },
      }),
  };
}
