import type { FakeComment, FakeIssue, FakeRepo } from "./state.ts";

const MARKER = /^<!-- jumpseat:\w+ -->\n*/;
const FOOTER = /(?:^|\n\n)<sub>(.*)<\/sub>$/;
const CODE_OR_LINK = /^ {0,3}(`{3,}|~{3,}).*\n[^]*?(?:^ {0,3}\1|$(?![^]))|(`+)[^`]+\2|https?:\/\/\S+/gm;

export interface BotComment {
  id: number;
  /** Without the marker and the footer. */
  text: string;
  footer: string;
  /** Every version of the text, oldest first. */
  versions: string[];
}

export function findComment({ issues }: FakeRepo, id: number): [FakeIssue, FakeComment] | undefined {
  for (const issue of issues.values()) {
    const comment = issue.comments.find((each) => each.id === id);
    if (comment) return [issue, comment];
  }
  return undefined;
}

/** The comments on an issue that carry Jumpseat's hidden marker. */
export function botComments({ comments }: FakeIssue): BotComment[] {
  const textOf = (body: string): string => body.replace(MARKER, "").replace(FOOTER, "");
  return comments
    .filter(({ body }) => MARKER.test(body))
    .map(({ id, body, earlier = [] }) => ({
      id,
      text: textOf(body),
      footer: FOOTER.exec(body)?.[1] ?? "",
      versions: [...earlier, body].map(textOf),
    }));
}

/** The people and teams that GitHub would notify of this Markdown. */
export function mentionsIn(body: string): string[] {
  const prose = body.replace(CODE_OR_LINK, " ").replace(/&#0*64;|&#x0*40;|&commat;/gi, "@");
  return prose.match(/(?<![a-z\d])@[a-z\d][\w/-]*/gi) ?? [];
}
