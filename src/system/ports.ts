// Connections on this machine's loopback.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/** Connects to a port of some loopback: this machine's, or a sandbox's own. Undefined if nothing listens there. */
export type Dial = (port: number) => Promise<Duplex | undefined>;

export async function connectTo(host: string, port: number): Promise<Socket | undefined> {
  try {
    const socket = connect({ host, port });
    await once(socket, 'connect');
    return socket.on('error', () => socket.destroy());
  } catch {
    return undefined;
  }
}

/** A server that listens on "localhost" may have taken either address. */
export const dialLocal: Dial = async (port) => (await connectTo('127.0.0.1', port)) ?? connectTo('::1', port);

export async function isListening(dial: Dial, port: number): Promise<boolean> {
  return (await dial(port))?.destroy() !== undefined;
}

export function join(a: Duplex, b: Duplex): void {
  a.on('error', () => b.destroy()).once('close', () => b.end());
  b.on('error', () => a.destroy()).once('close', () => a.end());
  a.pipe(b).pipe(a);
}

export interface Listening {
  port: number;
  close(): void;
}

/** Listens on `port`, or on any free one if that is 0. Closing ends the open connections too. */
export async function listen(port: number, serve: (socket: Socket) => unknown): Promise<Listening> {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket);
    serve(socket.on('error', () => socket.destroy()).once('close', () => sockets.delete(socket)));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** Makes a port of another loopback answer on this one, as `here`. */
export function forward(dial: Dial, port: number, here: number): Promise<Listening> {
  return listen(here, async (socket) => {
    const target = await dial(port);
    if (target) join(socket, target);
    else socket.destroy();
  });
}

export async function freePort(): Promise<number> {
  const { port, close } = await listen(0, () => {});
  close();
  return port;
}
