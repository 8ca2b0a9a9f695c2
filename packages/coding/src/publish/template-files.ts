/** Finds a repository's pull request template where GitHub looks for it. */
import { hasCode, type Files, type Repo, type TaskContext } from "@jumpseat/core";
import { decodeAnyEncoding } from "@jumpseat/toolkit";

/** A larger template would leave no room in a description, and is ignored. */
const MAX_TEMPLATE_BYTES = 20_000;
/** In GitHub's order of precedence. */
const FOLDERS = [".github/", "", "docs/"];
const EXTENSION = String.raw`(?:\.(?:md|markdown|txt))?$`;
const SINGLE = new RegExp(`^pull_request_template${EXTENSION}`);
const ONE_OF_SEVERAL = new RegExp(`^pull_request_template/(?!readme)[^/.][^/]*\\.(?:md|markdown|txt)$`);
const GENERAL_NAME = /default|general|standard|^pull_request_template\./;

/**
 * The template on the default branch, or else the one in the owner's public `.github` repository. `isFix` chooses among
 * several templates.
 */
export async function findTemplate(
  { github, workspace }: Pick<TaskContext, "github" | "workspace">,
  repo: Repo,
  isFix: boolean,
): Promise<string | undefined> {
  const files = await workspace.checkout(repo);
  const paths = await files.list();
  if (matching(paths, SINGLE).length + matching(paths, ONE_OF_SEVERAL).length > 0)
    return readTemplate(files, chooseTemplate(paths, isFix));

  const defaults = await github.repo(repo.name.replace(/\/.*/, "/.github")).catch((error: unknown) => {
    if (hasCode(error, "not_found") || hasCode(error, "forbidden") || hasCode(error, "sign_in")) return undefined;
    throw error;
  });
  if (!defaults || defaults.private) return undefined;
  const shared = await workspace.checkout(defaults);
  return readTemplate(shared, chooseTemplate(await shared.list(), isFix));
}

/** GitHub leaves the choice within a folder of templates to the author. If no name fits, none is used. */
export function chooseTemplate(paths: string[], isFix: boolean): string | undefined {
  const [single] = matching(paths, SINGLE);
  const several = matching(paths, ONE_OF_SEVERAL);
  const named = (name: RegExp): string | undefined =>
    several.find((path) => name.test(path.slice(path.lastIndexOf("/") + 1).toLowerCase()));
  const only = several.length === 1 && !named(/release/) ? several[0] : undefined;
  return single ?? (isFix ? named(/bug|(?<![a-z])fix/) : undefined) ?? named(GENERAL_NAME) ?? only;
}

function matching(paths: string[], name: RegExp): string[] {
  return FOLDERS.flatMap((folder) =>
    paths.filter((path) => path.toLowerCase().startsWith(folder) && name.test(path.slice(folder.length).toLowerCase())),
  );
}

async function readTemplate(files: Files, path: string | undefined): Promise<string | undefined> {
  if (!path) return undefined;
  const { bytes, size } = await files.read(path, MAX_TEMPLATE_BYTES);
  return size > MAX_TEMPLATE_BYTES ? undefined : decodeTemplate(bytes);
}

/** Reads any encoding and line ending. Front matter, which issue templates have and people copy, is dropped. */
export function decodeTemplate(bytes: Uint8Array): string {
  return decodeAnyEncoding(bytes)
    .normalize()
    .replace(/\r\n?/g, "\n")
    .replace(/[\0\ufeff]|\p{Cc}\s*$/gu, "")
    .replace(/\u00a0/g, " ")
    .replace(/^\s*---\s*\n(?:[\w-]+:.*\n(?:[ -] .*\n)*)+---[ \t]*(?:\n|$)/, "")
    .replace(/^\s*\n/, "")
    .trimEnd();
}
