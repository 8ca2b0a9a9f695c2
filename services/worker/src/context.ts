import type { Settings } from "@jumpseat/config";
import { NO_CREDENTIAL, type Copilot, type Credential } from "@jumpseat/copilot";
import { connectGitHub } from "@jumpseat/github";
import type { Store } from "@jumpseat/store";
import { TASKS } from "@jumpseat/tasks";
import type { Workbench } from "./execute.ts";

export function serviceCredential({ copilot: { provider, sharedToken } }: Settings): Credential | undefined {
  if (provider) return { kind: "provider", provider };
  return sharedToken ? { kind: "shared seat", token: sharedToken } : undefined;
}

/** Decides who a run acts as, and gives its task nothing but that identity's GitHub and model. */
export function contextMaker(settings: Settings, store: Store, copilot: Copilot): Workbench["contextFor"] {
  const { github, access, defaultRepo, limits } = settings;
  const listed = defaultRepo ? [...access.repos, defaultRepo] : access.repos;
  const credential = serviceCredential(settings);

  return (order, run) => {
    const model = order.command.options.model ?? settings.copilot.model;
    const lentFor = order.request.requester.kind === "person" ? listed : undefined;
    return {
      ...order,
      ...run,
      github: connectGitHub(github.apiUrl, { token: github.token, lentFor }, run.signal),
      agent: copilot.agent({
        ...run,
        credential: () => (credential ? Promise.resolve(credential) : Promise.reject(NO_CREDENTIAL)),
        model,
        limits: { stallMs: limits.stallSeconds * 1000, turnMs: limits.turnSeconds * 1000 },
      }),
      shelf: store.shelf,
      tasks: TASKS,
      settings: { serverUrl: github.serverUrl, defaultRepo, model },
    };
  };
}
