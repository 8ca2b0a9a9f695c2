import { decodeHTMLStrict } from "entities/decode";
import { lexer, type MarkedToken, type Token } from "marked";
import { h, type ComponentChildren, type VNode } from "preact";
import { useMemo } from "preact/hooks";
import { Code } from "./code.tsx";
import { Table } from "./components.tsx";

/** Renders untrusted Markdown. Tokens become elements directly and no HTML is parsed, so embedded markup stays text. */
export function Markdown({ text }: { text: string }): VNode {
  return <div class="markdown">{useMemo(() => renderTokens(lexer(text, { gfm: true, breaks: true })), [text])}</div>;
}

/** A link for http, https and mailto URLs. Any other scheme, such as `javascript:`, is shown as plain text. */
export function Link({ url = "", children }: { url?: string; children: ComponentChildren }): VNode {
  if (!/^(?:https?:\/\/|mailto:)/i.test(url)) return <>{children}</>;
  return (
    <a href={url} title={url} target="_blank" rel="noreferrer">
      {children}
    </a>
  );
}

function renderTokens(tokens: Token[]): ComponentChildren[] {
  // The cast is safe: only `marked` extensions produce other tokens, and none is loaded.
  return (tokens as MarkedToken[]).map(renderToken);
}

function renderToken(token: MarkedToken): ComponentChildren {
  switch (token.type) {
    case "text":
      return token.tokens ? renderTokens(token.tokens) : decodeHTMLStrict(token.text);
    case "escape":
      return token.text;
    case "html":
      return token.block ? <p class="literal">{token.text}</p> : token.text;
    case "paragraph":
      return <p>{renderTokens(token.tokens)}</p>;
    case "heading":
      return h(`h${Math.min(token.depth + 2, 6)}`, null, renderTokens(token.tokens));
    case "strong":
    case "em":
    case "del":
    case "blockquote":
      return h(token.type, null, renderTokens(token.tokens));
    case "br":
    case "hr":
      return h(token.type, null);
    case "codespan":
      return <code>{token.text}</code>;
    case "code":
      return <Code text={token.text} language={token.lang?.split(/\s/)[0]} />;
    case "link":
      return <Link url={token.href}>{renderTokens(token.tokens)}</Link>;
    case "image":
      // Show a link. Loading the image would reveal the reader, and any data in the URL, to the image's host.
      return <Link url={token.href}>{token.text || "image"}</Link>;
    case "list":
      return token.ordered ? (
        <ol start={Number(token.start)}>{renderTokens(token.items)}</ol>
      ) : (
        <ul>{renderTokens(token.items)}</ul>
      );
    case "list_item":
      return <li>{renderTokens(token.tokens)}</li>;
    case "checkbox":
      return token.checked ? "☑ " : "☐ ";
    case "table": {
      const cells = (row: typeof token.header): ComponentChildren[] => row.map(({ tokens }) => renderTokens(tokens));
      return <Table head={cells(token.header)} rows={token.rows.map(cells)} />;
    }
    case "space":
    case "def":
      return null;
  }
}
