const HTTPS_PORT = 443;
const HOST = /^(?:(?:\*\.)?[a-z\d_-]+(?:\.[a-z\d_-]+)+|[a-z\d_-]+|\[[a-f\d:]+\])$/;
const MAX_HOST_LENGTH = 253;

/** A host and a port. The host is in lower case, an IPv6 address has brackets, and `*.` stands for any subdomain. */
export interface Endpoint {
  host: string;
  port: number;
}

/** Parses `host`, `host:port` or an HTTP URL. Without a port or a scheme, the port is 443. */
export function parseEndpoint(text: string): Endpoint | undefined {
  const hasScheme = /^https?:\/\//i.test(text);
  if (!hasScheme && /[/\\@?#\s]/.test(text)) return undefined;
  const address = hasScheme ? text : `https://${text}`;
  if (!URL.canParse(address)) return undefined;
  const url = new URL(address);
  const host = url.hostname.replace(/\.$/, "");
  const port = Number(url.port || (url.protocol === "http:" ? 80 : HTTPS_PORT));
  return HOST.test(host) && host.length <= MAX_HOST_LENGTH && port > 0 ? { host, port } : undefined;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return port === HTTPS_PORT ? host : `${host}:${port}`;
}

export function isAddress(host: string): boolean {
  return /^(?:[\d.]+|\[.*\])$/.test(host);
}
