import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { formatHistory, parseHistory, type HistoryEvent } from "./history.ts";

/** The runtime rebuilds a session from this one file. */
const EVENTS = "events.jsonl";

interface Snapshot {
  id: string;
  events: HistoryEvent[];
}

/** Serializes a snapshot: the session's id on the first line, then its events, gzipped and in base64. */
export async function encodeSnapshot({ id, events }: Snapshot): Promise<string> {
  return (await promisify(gzip)(`${id}\n${formatHistory(events)}`)).toString("base64");
}

export async function decodeSnapshot(snapshot: string): Promise<Snapshot> {
  const text = (await promisify(gunzip)(Buffer.from(snapshot, "base64"))).toString();
  const id = text.slice(0, text.indexOf("\n"));
  return { id, events: parseHistory(text.slice(id.length + 1)) };
}

/** A session's files in the runtime's home directory. They can be packed into a snapshot to resume it elsewhere. */
export class SessionFiles {
  readonly #root: string;

  constructor(
    home: string,
    private readonly id: string,
  ) {
    this.#root = join(home, "session-state");
  }

  async read(): Promise<HistoryEvent[]> {
    return parseHistory(await readFile(join(this.#root, this.id, EVENTS), "utf8"));
  }

  /**
   * Restores a snapshot under this session's id. The original id is replaced because the runtime would not isolate two
   * sessions that were resumed from one snapshot with the same id.
   */
  async unpack(snapshot: string): Promise<void> {
    const { id: formerId, events } = await decodeSnapshot(snapshot);
    await mkdir(join(this.#root, this.id), { recursive: true });
    await writeFile(join(this.#root, this.id, EVENTS), formatHistory(events).replaceAll(formerId, this.id));
  }

  /** Removes what the runtime leaves behind: every session's lock file, and the folder of one that failed to open. */
  async remove(): Promise<void> {
    const paths = [join(this.#root, this.id), join(this.#root, ".session-operation-locks", `${this.id}.lock`)];
    await Promise.all(paths.map((path) => rm(path, { recursive: true, force: true })));
  }
}
