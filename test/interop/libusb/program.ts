import { spawn } from 'node:child_process';

/** Runs a program to its end. Debian keeps flashrom in /usr/sbin, which a user's PATH lacks. */
export function runProgram(command, args, env = {}) {
  const child = spawn(command, args.map(String), {
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) => resolve({ code: code ?? signal, output }));
  });
}
