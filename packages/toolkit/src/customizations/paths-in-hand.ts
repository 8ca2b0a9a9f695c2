import { pathSegments } from "../files/file-lists.ts";
import { namedPaths } from "../files/named-paths.ts";

const MAX_CHARACTERS = 20_000;

/** The files and folders that a question or an issue names, in the form that `readInstructions` takes. */
export function pathsInHand(text: string): string[] {
  return namedPaths(text.slice(0, MAX_CHARACTERS)).flatMap((written) => {
    const path = pathSegments(written).join("/");
    // A name with no extension may be a file or a folder.
    return path === "" ? [] : /\.[^/]*$/.test(written) ? path : [path, `${path}/`];
  });
}
