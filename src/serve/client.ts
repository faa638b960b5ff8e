import type { Socket } from 'node:net';
import type { SharedProgrammer } from './programmer.js';
import { Session } from './session.js';

/** A web page can make a browser post any bytes to a loopback port, but only behind such a line. */
const HTTP_REQUEST = /^[A-Z]{3,7} \//;

/** Serves a client until it leaves or is dropped. Only a failure of the programmer is thrown. */
export async function serveClient(socket: Socket, programmer: SharedProgrammer, stallMs: number): Promise<void> {
  const gone = new AbortController();
  socket.on('close', () => gone.abort());
  // An idle client may stay. One that stops inside a request, or stops reading replies, must not hold the programmer.
  const watch = (on: boolean): void => void socket.setTimeout(on ? stallMs : 0);
  socket.on('timeout', () => socket.destroy());
  const send = async (bytes: Uint8Array): Promise<void> => {
    watch(true);
    await new Promise((resolve) => socket.write(bytes, resolve));
    watch(false);
  };
  const session = new Session(programmer, send, gone.signal);
  try {
    let first = true;
    for await (const bytes of chunksOf(socket)) {
      if (first && HTTP_REQUEST.test(bytes.toString('latin1', 0, 16))) break;
      first = false;
      watch(false);
      await session.receive(bytes);
      watch(session.isInsideRequest);
    }
  } catch (error) {
    if (!(error instanceof Error && error.name === 'AbortError')) throw error;
  } finally {
    socket.destroy();
  }
}

/** A reset connection is only another way to leave. */
async function* chunksOf(socket: Socket): AsyncGenerator<Buffer> {
  try {
    yield* socket as AsyncIterable<Buffer>;
  } catch {
    return;
  }
}
