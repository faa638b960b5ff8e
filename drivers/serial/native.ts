import type { SerialSystem } from './system.js';

/** The real machine. Each part loads on first use, since `serialport` is slow to load and often not needed. */
export const nativeSystem: SerialSystem = {
  list: async () => (await import('./list.js')).listPorts(),
  open: async (path, baud, events) => (await import('./native-port.js')).openNativePort(path, baud, events),
  connect: async (host, port, events) => (await import('./tcp-port.js')).connectTcp(host, port, events),
};
