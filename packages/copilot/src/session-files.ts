import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";

/** The runtime rebuilds a session from this one file. */
const EVENTS = "events.jsonl";

/** A session's files in a runtime's home. */
export class SessionFiles {
  readonly #root: string;

  constructor(
    home: string,
    private readonly id: string,
  ) {
    this.#root = join(home, "session-state");
  }

  async pack(): Promise<string> {
    const events = await readFile(join(this.#root, this.id, EVENTS), "utf8");
    return (await promisify(gzip)(`${this.id}\n${events}`)).toString("base64");
  }

  /** The state is given this session's id: nothing in the runtime would keep two users of one id apart. */
  async unpack(snapshot: string): Promise<void> {
    const text = (await promisify(gunzip)(Buffer.from(snapshot, "base64"))).toString();
    const formerId = text.slice(0, text.indexOf("\n"));
    await mkdir(join(this.#root, this.id), { recursive: true });
    await writeFile(join(this.#root, this.id, EVENTS), text.slice(formerId.length + 1).replaceAll(formerId, this.id));
  }

  /** The runtime leaves a lock file for every session, and the folder of one that failed to open. */
  async remove(): Promise<void> {
    const paths = [join(this.#root, this.id), join(this.#root, ".session-operation-locks", `${this.id}.lock`)];
    await Promise.all(paths.map((path) => rm(path, { recursive: true, force: true })));
  }
}
