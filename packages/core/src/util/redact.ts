const MASK = "[secret]";
/** A shorter value is likely to occur by chance, so replacing it everywhere would damage other text. */
export const MIN_SECRET_LENGTH = 8;

/** Tokens that their issuer gives a prefix, and Slack URLs that act as credentials. */
const TOKEN =
  /\b(?:gh[pousr]_|github_pat_|xox[a-z]-|xapp-|glpat-)[\w-]{6,}|\bnpm_[A-Za-z\d]{20,}|\b(?:pypi-Ag|sk-ant-|sk-proj-|[rs]k_live_)[\w-]{20,}|https:\/\/hooks\.slack\.com\/[\w/]+/g;
/** A private key in PEM or OpenPGP form. It does not span a quote, so a line of JSON stays valid. */
const PRIVATE_KEY = /-----BEGIN ([A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?)-----(?:[^"-]|-(?!----)){0,20000}-----END \1-----/g;
const URL_PASSWORD = /(?<=:\/\/)[^\s:/@]*:([^\s/]+)@/g;
const NAME = String.raw`(?:token|secret|passw(?:or)?d|passphrase|[_-]pass|[_-]pat|(?:api|access|private|license|secret)[_-]?key|_key|_auth|authIdent|credentials?)`;
const VALUE = String.raw`(?:"([^"]+)"|'([^']+)'|([^\s"'&;|<>\\]+))`;
/** The places where a shell command holds a credential. Whichever group matches is the credential. */
const INLINE = [
  URL_PASSWORD,
  /(?<=:\/\/)(?!git@)([^\s:/@]+)@/g,
  new RegExp(String.raw`${NAME}["']?(?:=|: ?)${VALUE}`, "gi"),
  new RegExp(
    String.raw`(?:(?:--|_)[\w-]{0,30}${NAME}|_authToken|npmAuth\w+|\bpassword|\bcargo login)["']? +(?!-)${VALUE}`,
    "gi",
  ),
  /\b(?:Bearer|Basic|Authorization: *token) +([\w.~+/=-]+)/gi,
  /(?<=\s)(?:-u|--user|--proxy-user)[ =]["']?[^\s:]+:([^\s"']+)/g,
];
/** A reference to a variable, a file or a switch, which stands where a credential could. */
const NOT_A_VALUE = /\$[{(A-Z_]|^(?:\$|~|\.{0,2}\/[\w.-]+\/|\.\/|(?:true|false)$)/;

/** The credentials that are written into a shell command or a URL, as far as their context or form shows. */
export function inlineSecrets(command: string): string[] {
  const named = INLINE.flatMap((pattern) => [...command.matchAll(pattern)].map((match) => match.slice(1).join("")));
  return [...new Set([...named.filter((value) => !NOT_A_VALUE.test(value)), ...(command.match(TOKEN) ?? [])])];
}

/** The forms in which programs print and store these secrets, longest first, because one may contain another. */
export function secretForms(secrets: string[]): string[] {
  const forms = secrets.flatMap((secret) => [
    secret,
    ...[encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1), ...base64Forms(secret)],
    ...secret.split(/\r?\n/).filter((line) => line.length >= MIN_SECRET_LENGTH && !line.startsWith("-----")),
  ]);
  return [...new Set(forms)].filter(Boolean).sort((a, b) => b.length - a.length);
}

/** The characters that depend only on `secret` in the base64 of a longer text, for each of the three alignments. */
function base64Forms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  return [0, 1, 2]
    .map((offset) =>
      Buffer.concat([Buffer.alloc(offset), bytes])
        .toString("base64")
        .slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3)),
    )
    .filter((form) => form.length >= MIN_SECRET_LENGTH);
}

/** Masks every form of the given secrets. A short one is masked only as a whole word. */
export function maskSecrets(text: string, secrets: string[]): string {
  return secretForms(secrets).reduce((masked, form) => {
    if (form.length >= MIN_SECRET_LENGTH) return masked.replaceAll(form, MASK);
    return masked.replace(new RegExp(`(?<![\\w[])${form.replace(/\W/g, "\\$&")}(?!\\w)`, "g"), MASK);
  }, text);
}

/** Masks the given secrets, and any other that has the form of a token or a private key, or is the password in a URL. */
export function redact(text: string, secrets: string[] = []): string {
  return maskSecrets(text, secrets)
    .replace(TOKEN, MASK)
    .replace(PRIVATE_KEY, MASK)
    .replace(/(?<=:\/\/)([^\s:/@"]*):[^\s/"]+@/g, `$1:${MASK}@`);
}

/** Words of a command that look random, and so may be credentials although nothing around them says so. */
export function randomWords(command: string): string[] {
  const words = command.match(/[\w+=-]{16,}/g) ?? [];
  return words
    .map((word) => word.replace(/^[\w-]+=(?=[^=])/, ""))
    .filter((word) => word.length >= 16 && (word.match(/[a-z]\d|\d[a-z]/gi) ?? []).length >= 3);
}

/** An operator's command as it may be shown in chat, in a pull request or to a model. */
export function redactCommand(command: string): string {
  return redact(command, [...inlineSecrets(command), ...randomWords(command)]);
}
