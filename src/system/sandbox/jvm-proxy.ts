// The JVM reads no proxy variables, and cannot be given a proxy's password without code.
import { dialLocal, listen } from '../ports';

const PROXY_REQUEST = /^(?:CONNECT \S+|[A-Z]+ http:\/\/\S+) HTTP\/1\.[01]\r\n/;

/** Starts a relay to `proxy` that adds the password. Returns the options that send a JVM to it. */
export async function relayForJvm(proxy: URL): Promise<string> {
  const password = Buffer.from(decodeURIComponent(`${proxy.username}:${proxy.password}`)).toString('base64');
  const { port } = await listen(0, async (client) => {
    const target = await dialLocal(Number(proxy.port));
    if (!target) return void client.destroy();
    target.once('close', () => client.end()).pipe(client);
    client.once('close', () => target.end());
    client.on('data', (chunk: Buffer) =>
      target.write(
        chunk.toString('latin1').replace(PROXY_REQUEST, `$&Proxy-Authorization: Basic ${password}\r\n`),
        'latin1',
      ),
    );
  });
  return ['http', 'https'].map((kind) => `-D${kind}.proxyHost=127.0.0.1 -D${kind}.proxyPort=${port}`).join(' ');
}
