import type { Settings } from "@jumpseat/config";
import { diagnostic, messageOf, tool, type Agent, type Diagnostic } from "@jumpseat/core";
import { withServiceAgent } from "@jumpseat/worker";
import { pino } from "pino";
import { z } from "zod";
import { usualProviderUrl } from "./provider-url.ts";

const SYSTEM = "You are checking an installation. Follow the instruction exactly.";
const PROMPT = "Call the tool get_status once, and then reply with the word that it returned.";

const NO_TOOL_CALL =
  "The model answered without calling the tool, so conversations and `fix` cannot work. " +
  "Set JUMPSEAT_MODEL to a model that can call tools, or turn on tool calling in its server.";

/**
 * Makes one turn with a tool call, as a worker would. Listing the models cannot show a wrong path, an empty account or
 * a refused parameter. Resolves to undefined if the install has no credential of its own.
 */
export async function checkModelTurn(settings: Settings): Promise<Diagnostic | undefined> {
  const found = await tryTurn(settings);
  const { provider } = settings.copilot;
  const url = provider && blamesUrl(found) && usualProviderUrl(provider);
  if (!url) return found;

  // A request to a wrong path is not billed, so the turn at the usual one is still the only one that costs.
  const there = await tryTurn({ ...settings, copilot: { ...settings.copilot, provider: { ...provider, url } } });
  if (blamesUrl(there)) return found;
  const next = there?.grade === "failure" ? `\nAfter that: ${there.text}` : "";
  return diagnostic.failure(`The provider's API is not at that address. Set JUMPSEAT_PROVIDER_URL to ${url}${next}`);
}

function blamesUrl(found: Diagnostic | undefined): boolean {
  return found?.text.includes("JUMPSEAT_PROVIDER_URL") ?? false;
}

function tryTurn(settings: Settings): Promise<Diagnostic | undefined> {
  const context = { log: pino({ level: "silent" }), signal: new AbortController().signal };
  return withServiceAgent(settings, context, askForToolCall).catch((error: unknown) =>
    diagnostic.failure(messageOf(error)),
  );
}

async function askForToolCall(agent: Agent): Promise<Diagnostic> {
  let calls = 0;
  const getStatus = tool({
    name: "get_status",
    description: "Returns the status of the installation, as one word.",
    parameters: z.object({}),
    label: () => "Reading the status",
    run: () => Promise.resolve(++calls === 1 ? "ready" : "ready. Do not call this tool again."),
  });
  const { model = "the model" } = await agent.turn({ system: SYSTEM, tools: [getStatus] }, (session) =>
    session.send({ text: PROMPT }),
  );
  return calls > 0 ? diagnostic.good(`${model} called a tool and answered`) : diagnostic.failure(NO_TOOL_CALL);
}
