import { once } from "node:events";
import net from "node:net";

/** A relay to a server on loopback that holds back all its answers, as a distant host would. */
export async function slowLinkTo(serverUrl, milliseconds) {
  const url = new URL(serverUrl);
  const port = Number(url.port);
  const later = (act) => setTimeout(act, milliseconds);
  const relay = net.createServer({ noDelay: true }, (window) => {
    const server = net.connect({ host: url.hostname, port, noDelay: true });
    window.on("error", () => server.end()).pipe(server);
    server.on("data", (chunk) => later(() => window.write(chunk)));
    server.on("close", () => later(() => window.end()));
    server.on("error", () => window.destroy());
  });
  await once(relay.listen(0, url.hostname), "listening");
  url.port = relay.address().port;
  return { url: url.href, close: () => relay.close() };
}
