import { join } from "node:path";
import { parse as parseToml, stringify } from "smol-toml";
import { z } from "zod";
import { homeOf, publicUrl, readSettings, type Env, type ManagerSettings, type Registry } from "./registry.ts";

/** Cargo can replace a source only in a file. It looks for one in every folder above the project, up to the root. */
export const CARGO_CONFIG = { name: "cargo.toml", path: "/.cargo/config.toml" };

const index = z.string().transform(publicIndex).optional();
// Parsing drops every other key, and with them the tokens.
const configSchema = z.object({
  source: z.record(z.string(), z.object({ registry: index, "replace-with": z.string().optional() })).default({}),
  registries: z.record(z.string(), z.object({ index })).default({}),
  http: z.object({ cainfo: z.string().optional() }).optional(),
});

export function cargoSettings(env: Env): ManagerSettings {
  const home = env.CARGO_HOME ?? join(homeOf(env), ".cargo");
  const { source, registries, http } =
    ["config", "config.toml"]
      .map((name) => readSettings(join(home, name), (text) => configSchema.parse(parseToml(text))))
      .find(Boolean) ?? configSchema.parse({});
  const variables = Object.entries(env).flatMap(([name, value]): [string, string | undefined][] =>
    value && /^CARGO_REGISTRIES_\w+_INDEX$/.test(name) ? [[name, publicIndex(value)]] : [],
  );
  const indexes = [
    ...Object.values(source).map(({ registry }) => registry),
    ...Object.values(registries).map((registry) => registry.index),
    ...variables.map(([, value]) => value),
  ].filter((each) => each !== undefined);
  return {
    registries: indexes.map(cargoRegistry),
    files: indexes.length > variables.length ? { [CARGO_CONFIG.name]: stringify({ source, registries }) } : {},
    env: { ...Object.fromEntries(variables), CARGO_HTTP_CAINFO: env.CARGO_HTTP_CAINFO ?? http?.cainfo },
  };
}

/** An index without `sparse+` is a git repository, which cannot be asked for its download host. */
export function cargoRegistry(address: string): Registry {
  return { kind: address.startsWith("sparse+") ? "cargo" : "other", url: address.replace(/^sparse\+/, "") };
}

function publicIndex(address: string): string | undefined {
  const [, prefix = "", rest] = /^(sparse\+)?(.*)$/s.exec(address) ?? [];
  const url = publicUrl(rest);
  return url && prefix + url;
}
