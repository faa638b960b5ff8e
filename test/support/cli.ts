import { spawn } from 'node:child_process';
import { PassThrough, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { main } from '../../src/cli/main.js';

export const executable = fileURLToPath(new URL('../../dist/spiprog.cjs', import.meta.url));

function capture(stdout, stderr) {
  const out = [];
  const err = [];
  stdout.on('data', (chunk) => out.push(chunk));
  stderr.on('data', (chunk) => err.push(chunk));
  return (code) => ({
    code,
    bytes: Buffer.concat(out),
    stdout: Buffer.concat(out).toString(),
    stderr: Buffer.concat(err).toString(),
    get json() {
      return JSON.parse(this.stdout);
    },
  });
}

/** Runs the command line inside this process. */
export async function spiprog(args, { stdin = Buffer.alloc(0), env = {}, signal = undefined, terminal = false } = {}) {
  const stdout = Object.assign(new PassThrough(), { isTTY: terminal });
  const stderr = Object.assign(new PassThrough(), { isTTY: terminal });
  const result = capture(stdout, stderr);
  const code = await main(args.map(String), { stdin: Readable.from([stdin]), stdout, stderr, env, signal });
  await new Promise(setImmediate);
  return result(code);
}

/** Starts the built executable. `done` gives the same result as `spiprog`. */
export function startSpiprog(args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [executable, ...args.map(String)], { env: { ...process.env, ...env }, cwd });
  const result = capture(child.stdout, child.stderr);
  const done = new Promise((resolve) => child.on('close', (code, signal) => resolve(result(code ?? signal))));
  return { child, done };
}
