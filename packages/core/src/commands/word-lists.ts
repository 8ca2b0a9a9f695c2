/** The English words that tell an order from a statement or a question. Each is a regular expression's alternatives. */

export function anyOf(words: string): string {
  return `(?:${words.trim().split(/\s+/).join("|")})(?![\\w'/-]|\\.\\w)`;
}

export const AUXILIARY = anyOf(`
  is isn'?t are aren'?t was wasn'?t were weren'?t has hasn'?t have haven'?t had does doesn'?t did didn'?t will won'?t
  would wouldn'?t should shouldn'?t could couldn'?t can can'?t cannot might may must`);

/** Verb forms that need a subject, so that the words before them are one: "fleet page looks slow". */
export const FINITE_VERB = `(?:${AUXILIARY}|${anyOf(`
  looks? looked seems? seemed sounds? works worked needs needed appears breaks broke fails makes made takes took keeps
  gets got goes went comes came gives gave says said shows means causes caused helps helped landed passes passed feels
  requires depends belongs lgtm`)})`;

export const PREPOSITION = anyOf(`
  about after as at before by for from in into like of on onto over per since through to under via vs with without`);

export const DETERMINER = anyOf(`
  a an the this that these those it them my our your his her their its all any both each every some everything
  whatever what how why`);

/** Verbs that ask for a change to code. */
export const CHANGE_VERB = anyOf(`
  add address adjust align allow apply avoid build bump cache catch change clamp clean cleanup clear combine convert correct
  cover create cut decrease dedupe deduplicate define delete deprecate disable document downgrade drop edit enable
  ensure escape expand export expose extend extract fix format generate get\\s+rid guard handle harden hide implement
  improve include increase inline insert introduce keep limit localize log lower make mention merge migrate mock
  modernize modify move optimi[sz]e patch pin port prevent put raise rebase redo reduce refactor reformat regenerate
  remove rename reorder reorgani[sz]e repair replace resolve restore restructure return revert reword rework rewrite
  set shorten simplify skip sort speed\\s+up split standardi[sz]e support swap switch test throw tidy tighten translate trim
  turn tweak undo unify update upgrade use validate wire wrap write`);
