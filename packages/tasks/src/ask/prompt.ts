import type { TaskContext } from "@jumpseat/core";
import { dataBlock, excerpt, paragraphs, takeWithinLimit, UNTRUSTED_DATA_RULE } from "@jumpseat/toolkit";
import type { Exchange } from "../conversations/conversation-store.ts";

export function systemPrompt({ workspace }: Pick<TaskContext, "workspace">, repo: string | undefined): string {
  const files = workspace.folder
    ? "The file tools read the folder that the person is working in."
    : repo
      ? `The file tools read the repository ${repo}.`
      : "No repository is set here; the person can set one with the command `repo owner/repo`.";
  return `You are Jumpseat, a colleague in a team's chat who knows their code and their issue tracker.

${files}${repo ? ` A bare number such as #123 means an issue or pull request in ${repo}.` : ""} Look things up with your tools before you answer, and name the files and issues that you rely on. Say so when you do not know.

Answer in Markdown, briefly, as one does in chat. You cannot change code. Some tools need the person's approval; if they refuse, go on without.

${UNTRUSTED_DATA_RULE}`;
}

/**
 * Formats earlier turns that are missing from the agent's session: the failed ones, or all of them if the session could
 * not be resumed.
 */
export function describeExchanges(exchanges: Exchange[]): string {
  const texts = exchanges.map(({ question, followUps, answer = "(This was not answered.)" }) =>
    paragraphs(`Person:\n${question}`, ...followUps.map(({ text }) => text), `You:\n${excerpt(answer, 6000)}`),
  );
  const newest = takeWithinLimit(texts.reverse(), 60_000).reverse();
  return dataBlock(
    "earlier in this conversation",
    paragraphs(newest.length < texts.length && "[The start is left out]", ...newest),
  );
}
