import { join } from "node:path";
import { parse as parseIni } from "ini";
import { parse as parseToml } from "smol-toml";
import { z } from "zod";
import { configHomeOf, homeOf, publicUrl, publicUrls, readSettings, registriesOf } from "./registry.ts";
import type { Env, ManagerSettings } from "./registry.ts";

const pipSection = z.record(z.string(), z.coerce.string()).optional();
const pipSchema = z.object({ global: pipSection, install: pipSection });
const uvSchema = z.object({
  "index-url": z.string().optional(),
  "extra-index-url": z.array(z.string()).default([]),
  index: z.array(z.object({ url: z.string(), default: z.boolean().optional() })).default([]),
});

/** pip and uv. Where uv has no index of its own, it gets pip's. */
export function pythonSettings(env: Env): ManagerSettings {
  const pip = pipConfig(env);
  const index = publicUrl(pip("index-url"));
  const extra = publicUrls(pip("extra-index-url"));

  const uv = [env.UV_CONFIG_FILE ?? join(configHomeOf(env), "uv/uv.toml"), "/etc/uv/uv.toml"]
    .map((path) => readSettings(path, (text) => uvSchema.parse(parseToml(text))))
    .find(Boolean);
  const uvDefault = uv?.index.find((each) => each.default)?.url ?? uv?.["index-url"];
  const uvIndex = publicUrl(env.UV_DEFAULT_INDEX ?? env.UV_INDEX_URL ?? uvDefault) ?? index;
  const uvExtra = [
    // An index in `UV_INDEX` may have a name, as in `name=url`.
    ...publicUrls(`${env.UV_INDEX ?? ""} ${env.UV_EXTRA_INDEX_URL ?? ""}`.replace(/(?<=^|\s)[\w.-]+=/g, "")),
    ...publicUrls(uv?.index.map((each) => (each.default ? "" : each.url)).join(" ")),
    ...publicUrls(uv?.["extra-index-url"].join(" ")),
  ];
  return {
    registries: registriesOf("python", [index, ...extra, uvIndex, ...uvExtra]),
    env: {
      PIP_INDEX_URL: index,
      PIP_EXTRA_INDEX_URL: extra.join(" "),
      PIP_TRUSTED_HOST: pip("trusted-host"),
      PIP_CERT: pip("cert"),
      UV_INDEX_URL: uvIndex,
      UV_EXTRA_INDEX_URL: uvExtra.join(" "),
    },
  };
}

/** Returns a lookup of pip's options: the variable first, then the files from the most specific one. */
function pipConfig(env: Env): (option: string) => string | undefined {
  const paths = [
    ...(env.PIP_CONFIG_FILE ? [env.PIP_CONFIG_FILE] : []),
    ...[join(configHomeOf(env), "pip/pip.conf"), join(homeOf(env), ".pip/pip.conf")],
    ...["/etc/pip.conf", "/etc/xdg/pip/pip.conf"],
  ];
  // In pip's files, an indented line continues the value above it.
  const parse = (text: string): z.output<typeof pipSchema> =>
    pipSchema.parse(parseIni(text.replace(/\r?\n[ \t]+(?![\w-]+\s*=)/g, " ")));
  const files = paths.flatMap((path) => readSettings(path, parse) ?? []);
  const sections = [...files.map((file) => file.install), ...files.map((file) => file.global)];
  return (option) => {
    const name = option.replaceAll("-", "_");
    return env[`PIP_${name.toUpperCase()}`] ?? sections.map((each) => each?.[option] ?? each?.[name]).find(Boolean);
  };
}
