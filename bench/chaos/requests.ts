import { BASIC_REQUESTS } from "./basic-requests.ts";
import type { Observation } from "./check-answer.ts";
import type { Cluster } from "./cluster.ts";
import { CODING_REQUESTS } from "./coding-requests.ts";
import type { ChaosModel } from "./model.ts";
import { PRIVATE_REQUESTS } from "./private-requests.ts";
import type { RequestKinds } from "./sending.ts";
import { TOOL_REQUESTS } from "./tool-requests.ts";

const KINDS = { ...BASIC_REQUESTS, ...TOOL_REQUESTS, ...PRIVATE_REQUESTS, ...CODING_REQUESTS };

/** The name of each kind, repeated as often as its share. */
const mixOf = (kinds: RequestKinds): string[] =>
  Object.entries(kinds).flatMap(([name, [share]]) => Array(share).fill(name));

/** The pools that requests are drawn from, by the name that `--mix` takes. */
export const REQUEST_MIXES = {
  all: mixOf(KINDS),
  basic: mixOf(BASIC_REQUESTS),
  tools: mixOf(TOOL_REQUESTS),
  private: mixOf(PRIVATE_REQUESTS),
  coding: mixOf(CODING_REQUESTS),
};

export async function send(
  cluster: Cluster,
  model: ChaosModel,
  kind: string,
  number: number,
): Promise<() => Observation> {
  const observe = await KINDS[kind][1](cluster, number, model);
  return () => ({ number, kind, ...observe() });
}
