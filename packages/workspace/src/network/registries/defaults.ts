import { runCommand } from "../../sandbox/run-command.ts";
import { cargoRegistry } from "./cargo.ts";
import { goSettingsFrom } from "./go.ts";
import { publicUrls, registriesOf, type Env, type Registry } from "./registry.ts";

const PROBE_SECONDS = 20;

/** A shell command that prints a package manager's built-in registry without using the network, and how to read it. */
type Probe = [command: string, read: (output: string) => Registry[]];

const PROBES: Probe[] = [
  [
    "npm config get registry --userconfig=/dev/null --globalconfig=/dev/null/none --no-update-notifier",
    (output) => registriesOf("npm", publicUrls(output)),
  ],
  // Corepack has no command that prints where it gets pnpm and Yarn, which includes Yarn's own registry.
  [
    `grep -hoE 'url: "https://[^/"]+' "$(dirname "$(realpath "$(command -v corepack)")")/lib/corepack.cjs"`,
    (output) => registriesOf("other", publicUrls(output.replaceAll('"', " "))),
  ],
  [
    "export PIP_CONFIG_FILE=/dev/null COLUMNS=999; python3 -m pip install --help || pip install --help || uv help pip install",
    (output) => registriesOf("python", publicUrls(/--index-url[^]*?default\W+(https:[^\s)>]+)/.exec(output)?.[1])),
  ],
  [
    "GOENV=off GOTOOLCHAIN=local go env GOPROXY GOSUMDB",
    (output) => goSettingsFrom((name) => output.split("\n")[["GOPROXY", "GOSUMDB"].indexOf(name)]).registries,
  ],
  // `cargo config get` is unstable, and leaves out defaults.
  [
    `grep -aoE -m1 'sparse\\+https://[a-z.]+/' "$(rustup which cargo || command -v cargo)"`,
    (output) => output.split("\n", 1).filter(Boolean).map(cargoRegistry),
  ],
];

/**
 * Asks the installed package managers for the registries that they use when nothing is configured. These are allowed
 * beside a configured mirror too, because lock files name them.
 */
export async function defaultRegistries({ PATH, HOME, RUSTUP_HOME, PYENV_ROOT }: Env): Promise<Registry[]> {
  const env = { PATH, HOME, RUSTUP_HOME, PYENV_ROOT, RUSTUP_AUTO_INSTALL: "0", LC_ALL: "C" };
  const found = PROBES.map(async ([command, read]) => {
    const launch = { argv: ["/bin/sh", "-c", command], cwd: "/", env };
    return read((await runCommand(launch, new AbortController().signal, PROBE_SECONDS)).stdout);
  });
  return (await Promise.all(found)).flat();
}
