import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BusPirateModel } from './buspirate.js';

/**
 * Joins a model to a host, and gives the function that takes the host's bytes. Real time always passes to the model.
 * Its own time is skipped, except for waits above `pacedAbove` microseconds, which are really waited.
 */
export function wire(model, deliver, { pacedAbove = Infinity } = {}) {
  let ahead = model.now - performance.now() * 1000;
  const now = () => performance.now() * 1000 + ahead;
  const due = [];
  const release = () => {
    const ready = [];
    while (due.length > 0 && due[0].at - now() <= pacedAbove) {
      ahead += Math.max(0, due[0].at - now());
      ready.push(due.shift().bytes);
    }
    if (due.length > 0) {
      const waitMs = (due[0].at - now()) / 1000;
      const next = pacedAbove > 0 ? () => ((ahead += Math.max(0, due[0].at - now())), release()) : release;
      if (waitMs > 2) setTimeout(next, waitMs - 1);
      else setImmediate(next);
    }
    if (ready.length > 0) deliver(Buffer.concat(ready));
  };
  return (bytes) => {
    const idle = due.length === 0;
    for (const reply of model.receive(bytes, now())) due.push(reply);
    if (idle && due.length > 0) setImmediate(release);
  };
}

const pace = (paced) => ({ pacedAbove: paced ? 0 : Infinity });

/** Puts a model on a pseudo-terminal. `programmer` is the `-p` for spiprog and for flashrom. Needs socat. */
export async function onPty(model, { paced = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'spiprog-pty-'));
  const path = join(folder, 'tty');
  const socat = spawn('socat', [`PTY,link=${path},rawer,ignoreeof`, 'STDIO'], { stdio: ['pipe', 'pipe', 'inherit'] });
  await once(socat, 'spawn');
  const exited = once(socat, 'exit');
  socat.stdin.on('error', () => undefined);
  socat.stdout.on(
    'data',
    wire(model, (bytes) => socat.stdin.write(bytes), pace(paced)),
  );
  while (!existsSync(path) && socat.exitCode === null) await sleep(5);
  return {
    path,
    programmer: model instanceof BusPirateModel ? `buspirate_spi:dev=${path}` : `serprog:dev=${path}:115200`,
    async close() {
      socat.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** Puts a serprog model on a loopback port. */
export async function onTcp(model, { paced = false } = {}) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined);
    socket.on(
      'data',
      wire(model, (bytes) => socket.write(bytes), pace(paced)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    programmer: `serprog:ip=127.0.0.1:${server.address().port}`,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
