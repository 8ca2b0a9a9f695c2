import type { NewComment, NewIssue } from "@jumpseat/fakes";

export const REPO = "acme/shop";

const daysAgo = (days: number): string => new Date(Date.now() - days * 86_400_000).toISOString().replace(/\.\d+/, "");

const MAINTAINERS = ["priya", "tomas"];
const by = (user: string, days: number) => ({
  user,
  createdAt: daysAgo(days),
  association: MAINTAINERS.includes(user) ? "MEMBER" : "NONE",
});
const comment = (user: string, days: number, body: string): NewComment => ({ ...by(user, days), body });

/** The scripted model quotes the first sentence of the body and of the last comment, so each must make sense alone. */
export const ISSUES: NewIssue[] = [
  {
    number: 117,
    title: "Order confirmations are sent twice",
    labels: ["bug", "email"],
    state: "closed",
    ...by("hana", 41),
    body: "About one customer in fifty gets the confirmation email twice. The copies arrive 30 seconds apart.",
    comments: [
      comment("tomas", 40, "The mail job is retried when the provider answers slowly, even though the mail went out."),
      comment("tomas", 36, "Release 2.7.1 gives each mail an idempotency key, and no duplicate has been seen since."),
    ],
  },
  {
    number: 118,
    title: "The set-up guide names a script that is gone",
    labels: ["documentation", "good first issue"],
    ...by("oskar", 30),
    body: "The set-up guide says to run `npm run seed`, which fails on a fresh clone. It seems to be `db:seed` now.",
  },
  {
    number: 119,
    title: "Search takes seconds on large catalogues",
    labels: ["bug", "performance"],
    ...by("mei", 22),
    body:
      "Product search takes four to six seconds once a catalogue passes 50,000 items. With 5,000 it takes 200 ms.\n\n" +
      "```\nSeq Scan on products (actual time=0.03..4211.70 rows=38)\n  Filter: (name ~~* '%lamp%')\n```",
    comments: [
      comment("priya", 21, "A pattern that starts with a wildcard cannot use our index on `name`."),
      comment("mei", 18, "A trigram index brought the same query down to 40 ms on a copy of the data."),
    ],
  },
  {
    number: 120,
    title: "Keep the cart across devices",
    labels: ["enhancement"],
    ...by("daniel", 17),
    body: "Customers who fill a cart on their phone find it empty on their laptop. Could it be kept with the account?",
    comments: [comment("priya", 15, "The open question is how to merge a guest's cart with a saved one at sign-in.")],
  },
  {
    number: 121,
    title: "Password reset links work more than once",
    labels: ["bug", "security"],
    ...by("tomas", 9),
    body: "A password reset link stays valid for 24 hours, even after it has been used. It should work exactly once.",
    comments: [comment("priya", 8, "The handler checks the token's age but never deletes the token.")],
  },
  {
    number: 122,
    title: "Pictures don't load",
    labels: ["needs-info"],
    ...by("kwame", 7),
    body: "Some product pictures stay grey on the category page. It worked last week.",
    comments: [comment("tomas", 6, "Nobody can reproduce it without the browser's name and an example product.")],
  },
  {
    number: 123,
    title: "Checkout fails when a coupon is worth more than the cart",
    labels: ["bug", "payments"],
    ...by("hana", 4),
    body:
      "Checkout answers with a 500 whenever a fixed-amount coupon is worth more than the cart. It began with 2.8.0.\n\n" +
      "1. Put the €8 notebook in the cart.\n2. Apply `WELCOME10`.\n3. Press **Pay**.\n\n" +
      "```\nPaymentError: amount must be positive, got -200\n    at charge (src/payments/charge.js:31)\n```",
    comments: [
      comment("daniel", 3, "Support has had 14 tickets about this since the newsletter went out."),
      comment("priya", 2, "The total goes below zero in `applyCoupon`, and the payment provider refuses to charge it."),
    ],
  },
  {
    number: 124,
    title: "Checkout gives a 500 with a large coupon",
    labels: ["bug"],
    ...by("oskar", 2),
    body:
      "Paying for a €15 mug with a €20 coupon ends on an error page. The coupon is worth more than the cart.\n\n" +
      "```\nPaymentError: amount must be positive, got -500\n    at charge (src/payments/charge.js:31)\n```",
  },
  {
    number: 125,
    title: "Stop a coupon from taking the total below zero",
    labels: ["payments"],
    ...by("priya", 1),
    body: "This caps a discount at the cart's subtotal, and skips the charge when nothing is left to pay. Fixes #123.",
    files: [
      { filename: "src/cart/coupons.js", status: "modified", additions: 4, deletions: 2 },
      { filename: "src/payments/charge.js", status: "modified", additions: 6, deletions: 1 },
      { filename: "test/coupons.test.js", status: "added", additions: 38, deletions: 0 },
    ],
    comments: [comment("tomas", 0.5, "Refunds assume that every order has a charge, so free orders need a test.")],
  },
];
