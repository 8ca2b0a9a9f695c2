import { sleep } from "@jumpseat/core";
import { create, isWriter, NO_WRITE_UP } from "../../test/support/fleet.ts";

const WORDS = "The cart shows a wrong total once a coupon is applied to a discounted item. ";
const PIECES = 8;
const PIECE_MS = 80;

export const caseOf = ({ transcript }): number => Number(/Case(\d+)/.exec(transcript)?.[1]);
/** The answer to request `number`. Every tenth is long enough to need several Discord messages. */
export const answerTo = (number: number): string => `Re${number} ${WORDS.repeat(number % 10 ? 4 : 40)}End${number}`;
export const replyTo = (number: number): string => `Which version has Case${number}?`;

/** What the model does for one case, in the sessions that offer `tool`. */
interface CaseScript {
  tool: string;
  /** Its responses before the answer, in order: tool calls, or a failure. */
  steps: object[];
  /** Its answer, given the tools' results. Default: `answerTo`. */
  answer?: (toolResults: string[]) => string;
}

/**
 * A model script that answers each request by its case number. Answers can be paused, so that a disruption hits runs in
 * the middle of their work.
 */
export class ChaosModel {
  /** How many answers are paused now. */
  held = 0;
  /** How many of the next answers are cut off halfway. */
  cuts = 0;
  readonly cases = new Map<number, CaseScript>();
  #gate?: Promise<void>;

  hold(): () => void {
    let release;
    this.#gate = new Promise((resolve) => (release = resolve));
    return () => release(void (this.#gate = undefined));
  }

  readonly script = (request) => {
    if (isWriter(request)) return NO_WRITE_UP;
    const number = caseOf(request);
    const { tool, steps, answer } = this.cases.get(number) ?? {
      tool: "create",
      steps: [create(`src/case${number}.js`)],
    };
    const isScripted = request.tools.includes(tool);
    if (isScripted && request.toolResults.length < steps.length) return steps[request.toolResults.length];
    const isCut = this.cuts > 0 && this.cuts--;
    const usual = request.system.includes("You triage GitHub issues") ? triageAnswer(number) : answerTo(number);
    const text = isScripted && answer ? answer(request.toolResults) : usual;
    return { text: this.#stream(isCut ? text.slice(0, 40) : text, number), then: isCut ? "cut" : undefined };
  };

  /** While paused, half of the answers stop before their first word and half in the middle. */
  async *#stream(text: string, number: number) {
    const size = Math.ceil(text.length / PIECES);
    for (let piece = 0; piece < PIECES; piece++) {
      if (this.#gate && piece === (number % 2) * (PIECES / 2)) {
        this.held++;
        await this.#gate;
        this.held--;
      }
      yield text.slice(piece * size, (piece + 1) * size);
      await sleep(PIECE_MS);
    }
  }
}

function triageAnswer(number: number): string {
  const facts = { type: "bug", priority: "high", reason: "Nobody can pay", labels: ["bug"], duplicates: [] };
  return JSON.stringify({
    ...facts,
    summary: answerTo(number).slice(-200),
    missing: ["the version"],
    reply: replyTo(number),
  });
}
