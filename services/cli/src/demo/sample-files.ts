/** The sample repository's content. */
export const FILES: Record<string, string> = {
  "README.md": "# Shop\n\nThe storefront of Acme. Run its tests with `node --test`.\n",
  "package.json": '{ "name": "shop", "type": "module" }\n',
  "src/cart.js": `export function subtotal(items) {
  return items.reduce((sum, { price, quantity }) => sum + price * quantity, 0);
}
`,
  "src/checkout.js": `import { subtotal } from "./cart.js";

export function total(items, coupon) {
  const discount = coupon ? coupon.amount : 0;
  return subtotal(items) - discount;
}
`,
  "test/cart.test.js": `import assert from "node:assert";
import { test } from "node:test";
import { subtotal } from "../src/cart.js";

test("adds up the items", () => assert.equal(subtotal([{ price: 3, quantity: 2 }]), 6));
`,
};
