import { expect, it } from "vitest";
import { quotedIn, readMessage } from "./read.ts";
import { messageSchema } from "./schema.ts";

const nameOf = (id) => ({ U1: "Pat", U3: "Sam Lee", C2: "ops", S1: "oncall" })[id];
const parse = (fields) => messageSchema.parse({ ts: "1.0", user: "U1", ...fields });
const mrkdwn = (text) => ({ type: "mrkdwn", text });
const plain = (text) => ({ type: "plain_text", text });
const text = (value, style) => ({ type: "text", text: value, style });
const line = (...elements) => ({ type: "rich_text_section", elements });
const rich = (...elements) => ({ type: "rich_text", elements });
const raw = (value) => ({ type: "raw_text", text: value });
const table = {
  type: "table",
  rows: [
    [rich(line(text("Host", { bold: true }))), raw("Note"), raw("Errors")],
    [raw("a|b"), null, { type: "raw_number", value: 7 }],
  ],
};
const TABLE = "| Host | Note | Errors |\n| --- | --- | --- |\n| a\\|b |  | 7 |";

it.each([
  [
    "an alert in attachments",
    {
      text: "",
      attachments: [
        {
          pretext: "Firing for <!subteam^S1>",
          title: "5xx &gt; 2%",
          title_link: "https://example.com/1",
          text: "See <https://example.com/log|the log>",
          fields: [{ title: "Count", value: 41 }, { title: "Owner", value: null }, "odd"],
          footer: "<!date^1700000000^{date}|14 Nov>",
          fallback: "alert",
        },
      ],
    },
    "Firing for @oncall\n[5xx > 2%](https://example.com/1)\nSee [the log](https://example.com/log)\nCount: 41\nOwner\n14 Nov",
  ],
  [
    "an alert in blocks",
    {
      text: "summary for notifications",
      blocks: [
        { type: "header", text: plain("Checkout is down") },
        { type: "section", text: mrkdwn("In <#C2>"), fields: [mrkdwn("*Env* prod"), plain("a <b>")] },
        { type: "divider" },
        { type: "context", elements: [mrkdwn("by <@U3>"), plain("v2")] },
        { type: "image", alt_text: "graph", image_url: "https://example.com/g.png" },
        { type: "actions", elements: [{ type: "button", text: plain("Open"), url: "https://example.com/2" }] },
      ],
    },
    "**Checkout is down**\n\nIn #ops\n*Env* prod\na <b>\n\nby @Sam Lee v2\n\n[image: graph](https://example.com/g.png)\n\n[Open](https://example.com/2)",
  ],
  [
    "rich text",
    {
      blocks: [
        rich(
          line({ type: "user", user_id: "U3" }, text(" run "), text("ls", { code: true }), text("\n")),
          { type: "rich_text_list", style: "ordered", elements: [line(text("a")), line(text("b", { strike: true }))] },
          { type: "rich_text_quote", elements: [text("x\ny")] },
          { type: "rich_text_preformatted", elements: [text("a < b")] },
        ),
      ],
    },
    "@Sam Lee run `ls`\n1. a\n2. ~~b~~\n> x\n> y\n```\na < b\n```",
  ],
  ["a pasted table", { text: "Which?", attachments: [{ blocks: [table], fallback: "none" }] }, `Which?\n\n${TABLE}`],
  ["an attachment with only a fallback", { attachments: [{ fallback: "Build failed" }] }, "Build failed"],
  ["the text beside malformed fields", { text: "hi", blocks: [null, { type: 4 }], attachments: "x" }, "hi"],
  [
    "a forward",
    { text: "fyi", attachments: [{ is_share: true, author_id: "U3", text: "one\ntwo" }] },
    "fyi\n\n> Forwarded from Sam Lee:\n> one\n> two",
  ],
])("reads %s", (_, fields, seen) => {
  expect(readMessage(parse(fields), nameOf).text).toBe(seen);
});

it("quotes a request's forwards and tables, but not its link previews", () => {
  const attachments = [
    { from_url: "https://example.com", title: "Example" },
    { blocks: [table] },
    {
      is_msg_unfurl: true,
      author_name: "Monitor",
      message_blocks: [{ message: { blocks: [rich(line(text("Down")))] } }],
    },
  ];
  expect(quotedIn(parse({ attachments }), nameOf)).toEqual([
    { author: "Monitor", text: "Down" },
    { author: "Pat", text: TABLE },
  ]);
});
