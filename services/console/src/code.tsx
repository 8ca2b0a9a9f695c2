import { common, createLowlight } from "lowlight";
import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";

const highlighter = createLowlight(common);
/** Longer code is not highlighted, because that would make the page stutter while it streams. */
const MAX_HIGHLIGHTED = 50_000;

type HighlightNode = ReturnType<typeof highlighter.highlight>["children"][number];

export function Code({ text, language = "" }: { text: string; language?: string }): VNode {
  const content = useMemo(() => {
    const canHighlight = highlighter.registered(language) && text.length <= MAX_HIGHLIGHTED;
    return canHighlight ? highlighter.highlight(language, text).children.map(renderNode) : text;
  }, [text, language]);
  return (
    <pre tabIndex={0}>
      <code>{content}</code>
    </pre>
  );
}

function renderNode(node: HighlightNode): ComponentChildren {
  if (node.type !== "element") return node.type === "text" && node.value;
  return <span class={[node.properties.className].flat().join(" ")}>{node.children.map(renderNode)}</span>;
}
