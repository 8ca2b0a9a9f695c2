import { dirname, join } from "node:path";
import { parse as parseIni, stringify } from "ini";
import { parse as parseYaml } from "yaml";
import { z } from "zod";
import { NETWORK_MOUNT } from "../bridge.ts";
import { configHomeOf, homeOf, publicUrl, readSettings, registriesOf } from "./registry.ts";
import type { Env, ManagerSettings } from "./registry.ts";

const yarnSchema = z.object({ npmRegistryServer: z.string().optional(), httpsCaFilePath: z.string().optional() });

/** npm, pnpm, Yarn and corepack. Each falls back to npm's registry. */
export function javascriptSettings(env: Env): ManagerSettings {
  const config = npmConfig(env);
  const addresses = Object.entries(config).flatMap(([key, value]): [string, string][] => {
    const url = /^(?:@[\w.-]+:)?registry$/.test(key) ? publicUrl(value) : undefined;
    return url ? [[key, url]] : [];
  });
  const npm = publicUrl(config.registry);
  const berry = readSettings(join(homeOf(env), ".yarnrc.yml"), (text) => yarnSchema.parse(parseYaml(text)));
  const classic = readSettings(join(homeOf(env), ".yarnrc"), (text) => /^"?registry"? +"?([^"\s]+)/m.exec(text)?.[1]);
  const yarn1 = publicUrl(env.YARN_REGISTRY ?? classic) ?? npm;
  const yarn2 = publicUrl(env.YARN_NPM_REGISTRY_SERVER ?? berry?.npmRegistryServer) ?? yarn1;
  const pnpm = publicUrl(env.pnpm_config_registry ?? env.PNPM_CONFIG_REGISTRY);
  const corepack = publicUrl(env.COREPACK_NPM_REGISTRY) ?? npm;
  return {
    registries: registriesOf("npm", [...addresses.map(([, url]) => url), yarn1, yarn2, pnpm, corepack]),
    // As a global file, and not as variables, the settings give way to the repository's own `.npmrc`.
    files: { npmrc: stringify(Object.fromEntries(addresses)) },
    env: {
      npm_config_globalconfig: addresses.length > 0 ? `${NETWORK_MOUNT}/npmrc` : undefined,
      npm_config_cafile: config.cafile,
      pnpm_config_registry: pnpm ?? npm,
      YARN_REGISTRY: yarn1,
      YARN_NPM_REGISTRY_SERVER: yarn2,
      YARN_UNSAFE_HTTP_WHITELIST: yarn2?.startsWith("http:") ? new URL(yarn2).hostname : undefined,
      YARN_HTTPS_CA_FILE_PATH: env.YARN_HTTPS_CA_FILE_PATH ?? berry?.httpsCaFilePath,
      // An operator sets this for a mirror that has its own signatures or none. Empty means the same as 0.
      COREPACK_INTEGRITY_KEYS: env.COREPACK_INTEGRITY_KEYS === "" ? "0" : env.COREPACK_INTEGRITY_KEYS,
      COREPACK_NPM_REGISTRY: corepack?.replace(/\/$/, ""),
    },
  };
}

/** Merges pnpm's file, npm's global and user files, and the variables. The later ones win. */
function npmConfig(env: Env): Partial<Record<string, string>> {
  const variables = Object.fromEntries(
    Object.entries(env).flatMap(([name, value]): [string, string][] =>
      value && /^npm_config_/i.test(name) ? [[name.slice("npm_config_".length).toLowerCase(), value]] : [],
    ),
  );
  const paths = [
    join(configHomeOf(env), "pnpm/rc"),
    "/etc/npmrc",
    variables.globalconfig ?? join(variables.prefix ?? dirname(dirname(process.execPath)), "etc/npmrc"),
    variables.userconfig ?? join(homeOf(env), ".npmrc"),
  ];
  const expand = (value: string): string => value.replace(/\$\{(\w+)\??\}/g, (_, name: string) => env[name] ?? "");
  const fromFiles = paths
    .flatMap((path) => Object.entries<unknown>(readSettings(path, parseIni) ?? {}))
    .flatMap(([key, value]): [string, string][] => (typeof value === "string" ? [[key, expand(value)]] : []));
  return { ...Object.fromEntries(fromFiles), ...variables };
}
