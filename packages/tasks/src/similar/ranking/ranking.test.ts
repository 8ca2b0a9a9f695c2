import { describe, expect, it } from "vitest";
import { digestOf, Ranking } from "./index.ts";
import { termsOf } from "./terms.ts";

const WHEN = "2025-01-15T09:00:00Z";
const issue = (number, title, body = "", createdAt = WHEN) =>
  digestOf({ number, title, body, createdAt, updatedAt: createdAt, state: "open", labels: [] });

function rankingOf(...digests) {
  const ranking = new Ranking();
  for (const digest of digests) ranking.put(digest);
  return ranking;
}

const numbers = (neighbours) => neighbours.map(({ number }) => number);

const SHOP = [
  issue(1, "Checkout fails with a coupon", "Paying with a coupon gives a 500."),
  issue(2, "Add a dark theme", "The white page is hard to read at night."),
  issue(3, "Search ignores accents", "Looking for cafe does not find café."),
];
const QUERY = issue(9, "Coupons make the checkout fail", "I get a 500 when I pay with my coupon.");

describe("nearest", () => {
  it("marks only the reworded report as a likely duplicate", () => {
    const [first, ...rest] = rankingOf(...SHOP).nearest(QUERY, 10);
    expect(first).toMatchObject({ number: 1, title: "Checkout fails with a coupon", likely: true });
    expect(rest).toMatchObject([{ likely: false }, { likely: false }]);
  });

  it("gives k others, the oldest first, even for an issue with no words", () => {
    const empty = issue(2, "🎉");
    expect(rankingOf(SHOP[2], empty, issue(4, "?"), SHOP[0]).nearest(empty, 2)).toMatchObject([
      { number: 1, score: 0 },
      { number: 3, score: 0 },
    ]);
  });

  it("gives the same scores whatever was put, replaced or removed before", () => {
    const edited = rankingOf(
      issue(1, "An older title"),
      issue(7, "Coupon spam"),
      issue(9, "Dark"),
      ...SHOP.toReversed(),
    );
    edited.remove(7);
    edited.remove(404);
    edited.nearest(issue(8, "Never stored"), 1);
    expect(edited.size).toBe(4);
    const fresh = rankingOf(...JSON.parse(JSON.stringify(SHOP))).nearest(QUERY, 3);
    expect(edited.nearest(QUERY, 3)).toEqual(fresh.map((one) => ({ ...one, score: expect.closeTo(one.score, 5) })));
  });

  it("ranks the closer in time of two identical issues first, and scores an exact copy 1 at any age", () => {
    const copy = (number, when) => issue(number, "Checkout fails", "With a coupon.", when);
    const ranking = rankingOf(copy(1, "2019-01-01T00:00:00Z"), copy(2, WHEN));
    expect(numbers(ranking.nearest(QUERY, 2))).toEqual([2, 1]);
    expect(ranking.nearest(copy(2, WHEN), 1)[0].score).toBeCloseTo(1);
  });

  it("ignores template text that only some reporters keep", () => {
    const template = Array.from({ length: 30 }, (_, n) => `Question${n} asks detail${n} about topic${n}`).join("\n");
    const others = Array.from({ length: 40 }, (_, n) => issue(20 + n, `Subject${n}`, n < 15 ? template : ""));
    const query = issue(9, "Coupon rejected", template);
    const [first, second] = rankingOf(...SHOP, ...others).nearest(query, 2);
    expect(first.number).toBe(1);
    expect(second.likely).toBe(false);
  });

  it.each([
    ["Chinese", "切换主题后页面变白", "使用优惠券时结账失败", "优惠券导致结账失败"],
    ["Japanese", "テーマを変えると画面が白くなる", "クーポンを使うと決済に失敗する", "クーポンで決済が失敗します"],
    ["Thai", "เปลี่ยนธีมแล้วหน้าจอขาว", "ใช้คูปองแล้วชำระเงินไม่ได้", "ชำระเงินด้วยคูปองล้มเหลว"],
    ["identifiers", "Error in the theme", "Error in applyCouponCode", "Error: cannot apply a coupon code"],
    ["versions", "Upgrade to 1.17.2", "Upgrade to 2.17.1", "Move to 2.17.1"],
  ])("matches %s", (_, other, original, query) => {
    expect(numbers(rankingOf(issue(1, other), issue(2, original)).nearest(issue(3, query), 1))).toEqual([2]);
  });
});

describe("a digest", () => {
  it.each([
    ["JVM", (n) => `\tat shop.Cart.step${n}(Cart.java:12)`],
    ["JavaScript", (n) => `    at step${n} (/app/cart.js:12:3)`],
    ["Python", (n) => `  File "cart.py", line 12, in step${n}\n    return call()`],
    ["Go", (n) => `shop.step${n}(0x1)\n\t/app/cart.go:12 +0x1d`],
  ])("keeps only the ends of a %s stack trace", (_, frame) => {
    const trace = Array.from({ length: 40 }, (_, n) => frame(n)).join("\n");
    const terms = issue(1, "Crash", `Overflow\n${trace}\nThanks`).lines.join(" ").split(" ");
    expect(terms).toEqual(expect.arrayContaining(["overflow", "step0", "step39", "thank"]));
    expect(terms).not.toContain("step20");
  });

  it("leaves out comments and unticked options, but not what follows an unclosed comment", () => {
    const body = "<!-- Say\r\nmore -->\r\n- [ ] Mac\r\n- [x] Linux\r\n<!-- broken";
    expect(issue(1, "Crash", body).lines).toEqual(["x linux", "broken"]);
  });

  it("stays small for a huge body", () => {
    const body = Array.from({ length: 100_000 }, (_, n) => `word${n} and more`).join("\n");
    expect(JSON.stringify(issue(1, "Log", body)).length).toBeLessThan(5000);
  });
});

it("an identifier is a term, and so are its parts", () => {
  expect(termsOf("fs.readHTTPBlock")).toEqual(["fs.readhttpblock", "fs", "readhttpblock", "read", "http", "block"]);
});
