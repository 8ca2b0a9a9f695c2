import { expect, it } from "vitest";
import { redact, redactCommand } from "./redact.ts";

it.each([
  "NPM_TOKEN=s3same npm ci",
  "export DB_PASSWORD='s3same and more'; make",
  "npm config set //r.test/:_authToken s3same && npm ci",
  'echo "//r.test/:_authToken=s3same" > .npmrc',
  "pip install -i https://ci:s3same@r.test/simple x",
  "git clone https://s3same@r.test/a.git",
  "curl -H 'Authorization: Bearer s3same' r.test",
  "curl -u ci:s3same r.test",
  "curl 'https://r.test/a?access_token=s3same&b=1'",
  "tool --api-key s3same",
  "cargo login s3same",
  "yarn config set npmAuthToken s3same",
  "./install.sh s3same9f8a7b6c5d4e",
])("hides the credential in %s", (command) => {
  expect(redactCommand(command)).toContain("[secret]");
  expect(redactCommand(command)).not.toMatch(/s3same|more/);
});

it.each([
  'echo "//r.test/:_authToken=$NPM_TOKEN" > .npmrc && npm ci',
  "NODE_OPTIONS=--max-old-space-size=4096 npm test -- tests/token.test.js",
  "git clone ssh://git@r.test/a.git && pip install -r requirements-dev.txt",
  "cargo test --target x86_64-unknown-linux-gnu",
])("leaves %s as it is", (command) => expect(redactCommand(command)).toBe(command));

it("masks a secret that is percent-encoded, in JSON, or anywhere in base64", () => {
  const secret = 'open "sesame"/42';
  expect(redact(`${encodeURIComponent(secret)} ${JSON.stringify(secret)}`, [secret])).toBe('[secret] "[secret]"');
  for (const user of ["a:", "ab:", "abc:"])
    expect(redact(btoa(user + secret), [secret])).toMatch(/^.{2,6}\[secret].{0,3}$/);
});

it("masks a private key, also inside JSON, and leaves a header that stands alone", () => {
  const header = "-----BEGIN RSA PRIVATE KEY-----";
  const key = `${header}\nProc-Type: 4,ENCRYPTED\n\nMIIEow+/==\n-----END RSA PRIVATE KEY-----`;
  expect(redact(`before\n${key}\nafter`)).toBe("before\n[secret]\nafter");
  expect(JSON.parse(redact(JSON.stringify({ header, key })))).toEqual({ header, key: "[secret]" });
});

it.each(["sk-ant-", "sk-proj-", "sk_live_"])("masks a key that starts with %s", (prefix) => {
  expect(redact(`use ${prefix}${"a1".repeat(12)} here`)).toBe("use [secret] here");
});
