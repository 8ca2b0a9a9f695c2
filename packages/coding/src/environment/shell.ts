/** Quotes a word for the shell, unless it needs no quotes. */
export function quote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

/** Makes a command run in a folder of the repository, without changing the folder of the commands after it. */
export function inFolder(folder: string, command: string): string {
  return folder === "." ? command : `(cd ${quote(folder.startsWith("-") ? `./${folder}` : folder)} && ${command})`;
}

/**
 * Joins checks into one command that fails if any of them fails. All of them run, because a check that already fails on
 * the base must not hide a new failure in a later one.
 */
export function runAll(commands: string[]): string | undefined {
  if (commands.length < 2) return commands[0];
  return `status=0; ${commands.map((command) => `${command} || status=$?; `).join("")}exit $status`;
}
