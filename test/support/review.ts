// A diff and model answers for the unit and end-to-end tests of `review`.
export const CART = {
  filename: "src/cart (new).ts",
  patch:
    "@@ -20,3 +20,3 @@\n let total = sum(items);\n-total = clamp(total - coupon);\n+total -= coupon;\n pay(total);\n@@ -90 +90 @@\n-a\n+far away\n\\ No newline at end of file",
};
export const finding = (others = {}) => ({
  path: CART.filename,
  line: 21,
  severity: "major",
  title: "Negative total",
  detail: "Use `clamp_total` again.",
  ...others,
});
export const answer = (...findings) => JSON.stringify({ findings });

export const isSecondPass = ({ system }) => system.startsWith("You check another reviewer's findings");

/** Scripts both passes. `judge` gets what the prompt says of one finding, and returns its verdict, if any. */
export const reviewing =
  (find, judge = () => ({ verdict: "stands" })) =>
  (request) => {
    if (!isSecondPass(request)) return find(request);
    const blocks = [...request.prompt.matchAll(/<data name="finding (\w+)">\n([^]*?)<\/data>/g)];
    const verdicts = blocks.map(([, id, text]) => ({ id, ...judge(text) }));
    return JSON.stringify({ verdicts: verdicts.filter((each) => "verdict" in each) });
  };
