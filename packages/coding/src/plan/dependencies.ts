import { MAX_TRACKS } from "../types.ts";

const LEAD = String.raw`(?:depends? (?:up)?on|depending on|(?:runs? )?after|needs|requires|waits? (?:for|on)|blocked by|once)`;
const NOUN = String.raw`(?:tracks?|steps?|items?|tasks?|ones?)`;
const NUMBER = String.raw`(?:${NOUN} )?#?\d{1,4}(?: ?(?:-|–|—|to|through) ?#?\d{1,4})?`;
const NUMBERS = String.raw`${NUMBER}(?:(?:,? (?:and|&) | ?[,&+] ?)${NUMBER}){0,${MAX_TRACKS}}`;
const OTHERS = String.raw`(?:all (?:of )?)?(?:the )?(?:others|other ${NOUN}|rest)|everything(?: else)?|all(?: ${NOUN})?|both`;
const ABOVE = String.raw`(?:all (?:of )?|everything )?(?:the )?(?:above|(?:previous|earlier) (?:tracks|steps|items|tasks|ones))`;
const PREVIOUS = String.raw`(?:the )?previous(?: ${NOUN})?`;
const TARGET = `(?:(?<numbers>${NUMBERS})|(?<above>${ABOVE})|(?<others>${OTHERS})|${PREVIOUS})`;
const DONE = String.raw`(?: (?:is|are) (?:done|finished|complete))?`;
/**
 * Matches a clause such as "depends on 1 and 2". It must end right after the tracks that it names, or "retry after 3
 * seconds" would count as a dependency.
 */
const CLAUSE = new RegExp(
  String.raw`\b${LEAD}:? ${TARGET}${DONE}(?= ?(?:$|[()\];@\n]|[.:,](?! ?\d+[^\d.)]|\d)|[-–—] ))`,
  "gi",
);
const UNIT = String.raw`(?:m?s|sec|second|min|minute|hour|day|week|attempt|failure|trie|retrie|time)s?\b`;
/** Matches wording that suggests a dependency that `CLAUSE` did not recognize. */
const UNPARSED_DEPENDENCY = new RegExp(
  String.raw`\b(?:depends? (?:up)?on|blocked by)\b|\((?:after|needs|requires) |\b(?:after|once) (?:${NOUN}\b|#?\d{1,2}\b(?! ${UNIT}))`,
  "i",
);

export interface Dependencies {
  /** The item numbers, as typed. */
  numbers: number[];
  /** Dependencies given in words, such as "after the others". */
  groups: ("others" | "above" | "previous")[];
  /** The item's text without its dependency clauses. */
  rest: string;
}

/**
 * Extracts a list item's dependencies. Returns undefined if it words one in a way that only the planner can interpret.
 */
export function parseDependencies(text: string): Dependencies | undefined {
  const clauses = [...text.matchAll(CLAUSE)].map((match) => match.groups ?? {});
  const rest = text.replace(CLAUSE, "\0");
  if (UNPARSED_DEPENDENCY.test(rest)) return undefined;
  return {
    numbers: clauses.flatMap(({ numbers }) => numbersIn(numbers ?? "")),
    groups: clauses.flatMap(({ numbers, above, others }): Dependencies["groups"] => {
      if (numbers) return [];
      if (above) return ["above"];
      return [others ? "others" : "previous"];
    }),
    rest: rest.replace(/ ?[([]\0[)\]]|^\0[,:]? ?|(?:[,;]| [-–—])? ?\0/g, "").trim(),
  };
}

function numbersIn(text: string): number[] {
  return [...text.matchAll(/(\d+)(?: ?(?:-|–|—|to|through) ?#?(\d+))?/gi)].flatMap(([, from, to = from]) => {
    const [low, high] = [Math.min(Number(from), Number(to)), Math.max(Number(from), Number(to))];
    return high - low > MAX_TRACKS ? [low, high] : Array.from({ length: high - low + 1 }, (_, at) => low + at);
  });
}
