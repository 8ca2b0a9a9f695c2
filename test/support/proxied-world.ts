import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { createServer } from "node:tls";
import { startProxy } from "@jumpseat/fakes";
import { World } from "./world.ts";

const SERVICES = ["slack", "discord", "github", "model"];

/**
 * A world whose fakes are at `https://<service>.test`. Only its proxy knows those names, so a call that bypasses the
 * proxy fails. The proxy's address is the test's to set.
 */
export async function createProxiedWorld(credentials: string) {
  const publicUrls = Object.fromEntries(SERVICES.map((name) => [name, `https://${name}.test`]));
  const world = await World.create({ discord: true, publicUrls });
  const proxy = await startProxy({ credentials });

  const [key, cert] = [join(world.folder, "key.pem"), join(world.folder, "cert.pem")];
  const names = SERVICES.map((name) => `DNS:${name}.test`).join(",");
  const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=${names}`;
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const tls = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
    const { port } = world[socket.servername.replace(".test", "")];
    pipeline(socket, connect(port, "127.0.0.1"), socket, () => undefined);
  });
  await once(tls.listen(0, "127.0.0.1"), "listening");
  for (const name of SERVICES) proxy.routes.set(`${name}.test:443`, tls.address().port);

  const unset = Object.fromEntries(Object.keys(proxy.env()).map((name) => [name, ""]));
  Object.assign(world.env, unset, { NODE_EXTRA_CA_CERTS: cert, SSL_CERT_FILE: cert, GIT_SSL_CAINFO: cert });
  async function close() {
    await world.close();
    await proxy.close();
    tls.close();
  }
  return { world, proxy, close };
}
