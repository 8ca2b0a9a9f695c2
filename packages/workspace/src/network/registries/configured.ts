import { cargoSettings } from "./cargo.ts";
import { goSettings } from "./go.ts";
import { javascriptSettings } from "./javascript.ts";
import { pythonSettings } from "./python.ts";
import type { Env, ManagerSettings } from "./registry.ts";

const AUTHORITIES = /^(?:SSL_CERT_(?:FILE|DIR)|NODE_EXTRA_CA_CERTS|(?:REQUESTS|CURL)_CA_BUNDLE|GIT_SSL_CAINFO)$/;
const MANAGER_AUTHORITIES = /^(?:npm_config_cafile|YARN_HTTPS_CA_FILE_PATH|PIP_CERT|CARGO_HTTP_CAINFO)$/;

/**
 * Reads what the worker's package managers are set to use, from their files and variables. Asking the programs would
 * add seconds to the first command. `certificates` are the paths of the CA certificates that `env` names.
 */
export function configuredRegistries(env: Env): Required<ManagerSettings> & { certificates: string[] } {
  const managers = [javascriptSettings, pythonSettings, goSettings, cargoSettings].map((read) => read(env));
  const variables = [
    ...Object.entries(env).filter(([name]) => AUTHORITIES.test(name)),
    ...managers.flatMap((manager) => Object.entries(manager.env)),
  ].filter(([, value]) => value);
  const paths = variables.flatMap(([name, value = ""]) =>
    (AUTHORITIES.test(name) || MANAGER_AUTHORITIES.test(name)) && value.startsWith("/") ? value : [],
  );
  return {
    registries: managers.flatMap(({ registries }) => registries),
    env: Object.fromEntries(variables),
    files: Object.fromEntries(managers.flatMap(({ files = {} }) => Object.entries(files))),
    certificates: [...new Set(paths)],
  };
}
