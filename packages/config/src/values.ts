import { createPrivateKey } from "node:crypto";
import { z } from "zod";

/**
 * A string schema that normalizes its value with `read`, which returns undefined for invalid input. `hint` is the error
 * message, worded to follow the setting's name ("must be …").
 */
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

/** An HTTP or HTTPS URL, with any trailing slash removed. */
export function webUrl(example: string): z.ZodType<string, string> {
  const read = (text: string): string | undefined => urlOf(text, /^https?:$/)?.href.replace(/\/+$/, "");
  return parsedString(read, `must be a URL that starts with https:// or http://, such as ${example}.`);
}

/** An RSA private key in PEM format. Its line breaks may have been escaped or replaced by spaces in the variable. */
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

/**
 * A token that is sent in an HTTP header. Stray characters are rejected here, as they would cause obscure errors later.
 */
export const credential = z
  .string()
  .regex(/^[!-~]+$/, "holds a space or a character that no token has. Copy it again, with nothing around it.");
