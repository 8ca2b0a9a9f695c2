import { createPrivateKey } from "node:crypto";
import { z } from "zod";

/** Text that `read` turns into its clean form. `cure` completes a sentence that starts with the key. */
export function parsedString<T>(read: (text: string) => T | undefined, hint: string): z.ZodType<T, string> {
  return z.string(hint).transform((text, context) => {
    const value = read(text.trim());
    if (value !== undefined) return value;
    context.addIssue(hint);
    return z.NEVER;
  });
}

export function wholeNumber(least: number, most: number): z.ZodType<number, string> {
  const read = (text: string): number | undefined =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
  return parsedString(read, `must be a whole number from ${least} to ${most}.`);
}

export function oneOf<const T extends string>(...choices: T[]): z.ZodType<T, string> {
  const read = (text: string): T | undefined => choices.find((choice) => choice === text.toLowerCase());
  return parsedString(read, `must be one of ${choices.join(", ")}.`);
}

export function urlOf(text: string, protocols: RegExp): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url?.host && protocols.test(url.protocol) ? url : undefined;
}

/** An HTTP or HTTPS URL, without its last slash. */
export function webUrl(example: string): z.ZodType<string, string> {
  const read = (text: string): string | undefined => urlOf(text, /^https?:$/)?.href.replace(/\/+$/, "");
  return parsedString(read, `must be a URL that starts with https:// or http://, such as ${example}.`);
}

/** An RSA key in PEM, whatever has become of its line ends on the way into a variable. */
export const privateKey = parsedString((text) => {
  const [, label, body = ""] = /-----BEGIN ([A-Z ]+)-----([^-]+)-----END/.exec(text) ?? [];
  try {
    const key = createPrivateKey(
      `-----BEGIN ${label ?? ""}-----\n${body.replace(/\\+[nr]|\s/g, "")}\n-----END ${label ?? ""}-----`,
    );
    return key.asymmetricKeyType === "rsa" ? String(key.export({ type: "pkcs8", format: "pem" })) : undefined;
  } catch {
    return undefined;
  }
}, "must be the whole text of the App's .pem file, not its path. Put it in double quotes, or write \\n for each line end.");

/** A value that travels in an HTTP header, where a stray character would fail far from its cause. */
export const credential = z
  .string()
  .regex(/^[!-~]+$/, "holds a space or a character that no token has. Copy it again, with nothing around it.");
