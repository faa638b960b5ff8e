import { once } from 'node:events';
import { connect } from 'node:net';
import type { Port, PortEvents } from './system.js';

const CONNECT_TIMEOUT_MS = 5000;

export async function connectTcp(host: string, port: number, events: PortEvents): Promise<Port> {
  const socket = connect({ host, port, noDelay: true });
  socket.on('error', (error) => events.lost(error));
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  } catch (error) {
    socket.destroy();
    throw error;
  }
  socket.on('data', (bytes) => events.data(bytes));
  socket.on('close', () => events.lost(new Error('The connection was closed')));
  return {
    write: (bytes) => void socket.write(bytes),
    setBaud: () => Promise.resolve(),
    close: () => {
      socket.destroy();
      return Promise.resolve();
    },
  };
}
