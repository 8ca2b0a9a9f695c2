import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import { dirname, resolve } from "node:path";

/** The trace in a diagnostic report. The Copilot SDK takes one at every start, only to learn which C library is in use. */
const REPORT_HEADING = "Error: JavaScript Callstack";

/**
 * Makes stack traces name source files in place of the chunks in `folder`. Node does that only for modules that it loads
 * itself. A chunk's map is read when a trace first needs it, which in most processes is never.
 */
export function mapStackTraces(folder: string): void {
  const maps = new Map<string, SourceMap | undefined>();

  function describe(frame: NodeJS.CallSite): string {
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- V8's frames have a `toString`, which their type lacks.
    const text = String(frame);
    const [file, line, column] = [frame.getFileName(), frame.getLineNumber(), frame.getColumnNumber()];
    if (!file || dirname(file) !== folder || line === null || column === null) return text;
    if (!maps.has(file)) maps.set(file, readMap(`${file}.map`));
    const entry = maps.get(file)?.findEntry(line - 1, column - 1);
    if (!entry || !("originalSource" in entry) || !entry.originalSource) return text;
    const position = `${resolve(folder, entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
    return text.replace(`${file}:${line}:${column}`, () => position);
  }

  Error.prepareStackTrace = (error, frames): string => {
    const heading = Error.prototype.toString.call(error);
    return [heading, ...frames.map(heading === REPORT_HEADING ? String : describe)].join("\n    at ");
  };
}

/** A map that is missing, as during an upgrade, must not hide the error that is being printed. */
function readMap(path: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(path, "utf8")) as SourceMapPayload);
  } catch {
    return undefined;
  }
}
