import { join } from "node:path";
import { configHomeOf, publicUrl, readSettings, registriesOf, type Env, type ManagerSettings } from "./registry.ts";

export function goSettings(env: Env): ManagerSettings {
  const file = readSettings(env.GOENV ?? join(configHomeOf(env), "go/env"), String) ?? "";
  const setting = (name: string): string | undefined => env[name] ?? new RegExp(`^${name}=(.*)$`, "m").exec(file)?.[1];
  return goSettingsFrom(setting);
}

export function goSettingsFrom(setting: (name: string) => string | undefined): ManagerSettings {
  const urlOf = (entry: string): string | undefined => publicUrl(entry.includes("://") ? entry : `https://${entry}`);
  const isKeyword = (entry: string): boolean => /^(?:direct|off|)$/.test(entry);
  const proxies = (setting("GOPROXY") ?? "").split(/[,|]/).map((entry) => (isKeyword(entry) ? entry : urlOf(entry)));
  // `GOSUMDB` is a name, with an optional `+key`, and then an optional URL.
  const [database = "", mirror] = (setting("GOSUMDB") ?? "").split(/\s+/);
  const checksums = isKeyword(database) ? undefined : urlOf(mirror ?? database.replace(/\+.*/, ""));
  return {
    registries: registriesOf("other", [...proxies.map(publicUrl), checksums]),
    env: {
      GOPROXY: proxies.filter(Boolean).join(","),
      GOSUMDB: [database, mirror && checksums].filter(Boolean).join(" "),
      GONOSUMDB: setting("GONOSUMDB") ?? setting("GOPRIVATE"),
    },
  };
}
