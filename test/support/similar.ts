// Issue trackers and helpers for the unit and end-to-end tests of `similar`.
export const CRASH = {
  title: "Exporting an invoice as PDF crashes with RangeError",
  body: "Export an invoice with many lines as PDF. renderInvoicePages throws RangeError: invalid page height.",
};
const LIST = /\/issues$/;

export const minute = (number) => new Date(Date.UTC(2025, 0, 1, 0, number)).toISOString().replace(".000", "");
const wordFor = (seed) => String(seed * 7919).replace(/\d/g, (digit) => "bcdfgklmnp"[digit] + "aeiou"[digit % 5]);

/** Adds `size` unrelated issues, except that the first and the last report the same crash. */
export function addIssues({ github }, repo, size = 20) {
  for (let number = 1; number <= size; number++) {
    const words = [1, 2, 3].map((part) => wordFor(number * 4 + part)).join(" ");
    const text = number === 1 || number === size ? CRASH : { title: words, body: words };
    github.addIssue(repo, { number, ...text, createdAt: minute(number) });
  }
}
export const lists = ({ github }, repo) => github.calls.filter(({ path }) => path.endsWith(`/repos/${repo}/issues`));
export const numbers = ({ data }) => data.similar.map(({ number }) => number);

/** Lets `pages` more requests for the issue list succeed, and answers all later ones with `fault`. */
export function failAfter({ github }, pages, fault) {
  const push = github.calls.push;
  github.calls.push = (call) => {
    if (LIST.test(call.path) && pages-- === 0) {
      delete github.calls.push;
      github.fail({ match: LIST, times: Infinity, ...fault });
    }
    return push.call(github.calls, call);
  };
}
