import { execFileSync } from "node:child_process";
import { homedir } from "node:os";
import { join } from "node:path";
import { refusingProxy } from "../../test/support/loopback.ts";

const INHERITED = /^(?:SSL_CERT_(?:FILE|DIR)|NODE_EXTRA_CA_CERTS|COREPACK_\w+|PYENV_ROOT|GOROOT)$/;

/**
 * What a worker started from this shell would know about the machine's toolchains and npm registry. A world has a home
 * directory of its own and refuses all traffic beyond loopback, so the registry is made the one exception.
 */
export function workerEnvironment(): Record<string, string> {
  const registry = execFileSync("npm", ["config", "get", "registry"], { encoding: "utf8" }).trim();
  const direct = `${refusingProxy.env().NO_PROXY},${new URL(registry).hostname}`;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), ".rustup"),
    npm_config_registry: registry,
    NO_PROXY: direct,
    no_proxy: direct,
  };
}
