import { readSync, writeSync } from 'node:fs';
import { SerialPort } from 'serialport';
import type { Port, PortEvents } from './system.js';

type Binding = Awaited<ReturnType<typeof SerialPort.binding.open>>;
type UnixBinding = Extract<Binding, { poller: unknown }>;

const READ_SIZE = 65536;
const READABLE_OR_WRITABLE = 0b11;

export async function openNativePort(path: string, baudRate: number, events: PortEvents): Promise<Port> {
  const binding = await SerialPort.binding.open({ path, baudRate });
  if (process.platform === 'linux') {
    // An FTDI port otherwise holds each short reply for 16 ms. Ports with no such setting refuse, which is fine.
    const lines = { dtr: true, rts: true, lowLatency: true };
    await binding.set(lines).catch(() => undefined);
  }
  return {
    write: 'poller' in binding ? startPolled(binding, events) : startThreaded(binding, events),
    setBaud: (baud) => binding.update({ baudRate: baud }),
    close: () => binding.close(),
  };
}

/** Windows has no descriptor to poll, so it takes the binding's own reads and writes. */
function startThreaded(binding: Binding, events: PortEvents): Port['write'] {
  const lost = (cause: unknown): void => events.lost(cause);
  const readAll = async (): Promise<void> => {
    const buffer = Buffer.allocUnsafe(READ_SIZE);
    while (binding.isOpen) {
      const { bytesRead } = await binding.read(buffer, 0, READ_SIZE);
      events.data(Buffer.from(buffer.subarray(0, bytesRead)));
    }
  };
  readAll().catch(lost);
  let written = Promise.resolve();
  return (bytes) => {
    written = written.then(() => binding.write(Buffer.from(bytes))).catch(lost);
  };
}

/**
 * Uses the non-blocking descriptor directly. The binding's own calls cross the thread pool three times for each
 * command, and its read spins for ever on a port that has hung up.
 */
function startPolled(binding: UnixBinding, events: PortEvents): Port['write'] {
  const buffer = Buffer.allocUnsafe(READ_SIZE);
  const unsent: Uint8Array[] = [];

  const attempt = (event: 'readable' | 'writable', action: (fd: number) => boolean, pollError?: Error | null): void => {
    if (binding.fd === null) return;
    try {
      if (action(binding.fd)) return;
    } catch (error) {
      if (!wouldBlock(error)) return events.lost(error);
    }
    if (pollError) return events.lost(pollError);
    // The poller calls from outside Node's callback scope, where promises would not be run.
    binding.poller.once(event, (error) => setImmediate(attempt, event, action, error));
    // Asking for one event makes the poller forget the other.
    if (unsent.length > 0) binding.poller.poll(READABLE_OR_WRITABLE);
  };
  const read = (fd: number): boolean => {
    const count = readSync(fd, buffer);
    if (count === 0) throw new Error('The port hung up');
    events.data(Buffer.from(buffer.subarray(0, count)));
    return false;
  };
  const flush = (fd: number): boolean => {
    for (let bytes = unsent[0]; bytes; bytes = unsent[0]) {
      const count = writeSync(fd, bytes);
      if (count < bytes.length) unsent[0] = bytes.subarray(count);
      else unsent.shift();
    }
    return true;
  };

  attempt('readable', read);
  return (bytes) => {
    if (unsent.push(bytes) === 1) attempt('writable', flush);
  };
}

function wouldBlock(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'EAGAIN' || code === 'EINTR';
}
