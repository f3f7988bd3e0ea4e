// Many two-way streams over one pair of pipes, which are the only way in and out of a sandbox.

import { createInterface } from 'node:readline';
import { Duplex, type Readable, type Writable } from 'node:stream';
import type { BashCall } from '../bash-process';
import { type Dial, dialLocal, join } from '../ports';

/** What a channel is opened for: to run a script, or to connect to a port on the other side's loopback. */
export type Purpose = { bash: string; call: BashCall } | { port: number };

/** What is said on a channel besides its data. */
export type Signal = { exit: number | null } | { failed: string } | 'connected' | 'interrupt' | 'kill';

interface Frame {
  id: number;
  open?: Purpose;
  data?: string;
  end?: true;
  close?: true;
  signal?: Signal;
}

export class Channel extends Duplex {
  constructor(private readonly send: (frame: Omit<Frame, 'id'>) => void) {
    super();
  }

  /** The other end gets it as a `signal` event. */
  signal(signal: Signal): void {
    this.send({ signal });
  }

  /** Answers the other side's `dial`, from this side's loopback. */
  async leadTo(port: number): Promise<void> {
    const socket = await dialLocal(port);
    if (!socket) return void this.destroy();
    this.signal('connected');
    join(socket, this);
  }

  override _read(): void {
    // Data is pushed as it comes.
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.send({ data: chunk.toString('base64') });
    done();
  }

  override _final(done: () => void): void {
    this.send({ end: true });
    done();
  }

  override _destroy(_error: Error | null, done: () => void): void {
    this.send({ close: true });
    done();
  }
}

export class Channels {
  readonly closed: Promise<void>;
  isClosed = false;
  private readonly open = new Map<number, Channel>();
  private count = 0;

  /** The two sides have opposite `side`s, so that their ids cannot clash. */
  constructor(
    input: Readable,
    private readonly output: Writable,
    private readonly side: 1 | -1,
    private readonly onOpen: (purpose: Purpose, channel: Channel) => void,
  ) {
    output.on('error', () => {});
    const lines = createInterface({ input }).on('line', (line) => this.receive(line));
    this.closed = new Promise((resolve) => lines.once('close', resolve));
    void this.closed.then(() => {
      this.isClosed = true;
      for (const channel of this.open.values()) channel.destroy();
    });
  }

  connect(purpose: Purpose): Channel {
    const id = ++this.count * this.side;
    this.output.write(`${JSON.stringify({ id, open: purpose })}\n`);
    return this.add(id);
  }

  readonly dial: Dial = (port) =>
    new Promise((resolve) => {
      if (this.isClosed) return resolve(undefined);
      const channel = this.connect({ port });
      channel.once('signal', () => resolve(channel)).once('close', () => resolve(undefined));
    });

  private add(id: number): Channel {
    const channel = new Channel((frame) => this.output.write(`${JSON.stringify({ id, ...frame })}\n`));
    this.open.set(id, channel);
    return channel.once('close', () => this.open.delete(id));
  }

  private receive(line: string): void {
    try {
      const { id, open, data, end, close, signal }: Frame = JSON.parse(line);
      if (open) this.onOpen(open, this.add(id));
      const channel = this.open.get(id);
      if (data) channel?.push(Buffer.from(data, 'base64'));
      if (signal) channel?.emit('signal', signal);
      if (end || close) channel?.push(null);
      // What has arrived is still to be read.
      if (close) setTimeout(() => channel?.destroy(), channel?.readableLength ? 5000 : 0).unref();
    } catch {
      // Whatever runs in the sandbox can write to these pipes, so a bad line is no error of ours.
    }
  }
}
