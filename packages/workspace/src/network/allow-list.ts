import { HOUR, isAddress, MINUTE, parseEndpoint, type Endpoint, type Log } from "@jumpseat/core";
import { rulesFor, withoutBrackets, type Rule } from "./policy.ts";
import { downloadHosts } from "./registries/download-hosts.ts";
import type { Registry } from "./registries/registry.ts";

/** Names that the internet's DNS does not give out. */
const RESERVED_NAME = /^[^.]+$|(?:^|\.)(?:test|invalid|localhost|local|internal|example(?:\.(?:com|net|org))?)$/;

interface AllowListSources {
  configured: Registry[];
  defaults: () => Promise<Registry[]>;
  resolve: (host: string) => Promise<string[]>;
  log: Log;
}

/**
 * Finds the rules for a request, from the cheapest source to the costliest: the listed hosts and configured registries,
 * the package managers' defaults, and the download hosts that the registries announce. A worker that needs only the
 * first never starts a package manager or calls a registry.
 */
export class AllowList {
  #defaults?: Promise<Registry[]>;
  readonly #announced = new Map<string, { rules: Promise<Rule[]>; expiresAt: number }>();

  constructor(private readonly sources: AllowListSources) {}

  /** The rules that are known at once. */
  known(listed: string[]): Rule[] {
    return [...listed.flatMap((text) => parseEndpoint(text) ?? []), ...this.sources.configured.flatMap(registryRule)];
  }

  async rules(target: Endpoint, listed: string[]): Promise<Rule[]> {
    const rules = this.known(listed);
    if (rulesFor(target, rules).some(({ privateAddresses }) => privateAddresses)) return rules;

    // A public registry is never at an address or a reserved name, and announces none.
    const mayBePublic = !isAddress(target.host) && !RESERVED_NAME.test(target.host);
    const defaults = mayBePublic ? await this.#findDefaults() : [];
    rules.push(...defaults.flatMap(registryRule));
    if (rulesFor(target, rules).length > 0) return rules;

    const announced = [...this.sources.configured, ...defaults].map((registry) => this.#announcedBy(registry));
    return [...rules, ...(await Promise.all(announced)).flat()];
  }

  #findDefaults(): Promise<Registry[]> {
    return (this.#defaults ??= this.sources.defaults().catch((error: unknown) => {
      this.#defaults = undefined;
      throw error;
    }));
  }

  #announcedBy(registry: Registry): Promise<Rule[]> {
    const key = `${registry.kind} ${registry.url}`;
    const cached = this.#announced.get(key);
    if (cached && cached.expiresAt > Date.now()) return cached.rules;
    const entry = {
      expiresAt: Date.now() + HOUR,
      rules: this.#ask(registry).catch((err: unknown) => {
        this.sources.log.warn({ err, registry: registry.url }, "could not ask a registry for its download host");
        entry.expiresAt = Date.now() + MINUTE;
        return cached?.rules ?? [];
      }),
    };
    this.#announced.set(key, entry);
    return entry.rules;
  }

  /** A download host may be at a private address only if the registry that announces it is at the same one. */
  async #ask(registry: Registry): Promise<Rule[]> {
    const hosts = await downloadHosts(registry);
    if (hosts.length === 0) return [];
    const privateAddresses = await this.sources
      .resolve(withoutBrackets(new URL(registry.url).hostname))
      .catch((): string[] => []);
    // `mayConnect` trusts a listed address, which only the operator may list.
    return hosts
      .filter(({ host }) => !isAddress(host) || privateAddresses.includes(withoutBrackets(host)))
      .map((endpoint) => ({ ...endpoint, privateAddresses }));
  }
}

function registryRule({ url }: Registry): Rule[] {
  const endpoint = parseEndpoint(url);
  return endpoint ? [{ ...endpoint, privateAddresses: "any" }] : [];
}
