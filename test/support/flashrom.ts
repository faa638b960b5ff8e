import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Runs flashrom, and gives what it printed. A failure throws, with that output in its message. */
export async function flashrom(programmer, ...args) {
  // Debian keeps it in /usr/sbin.
  const options = { env: { PATH: `${process.env.PATH}:/usr/sbin` }, timeout: 500_000 };
  try {
    return (await promisify(execFile)('flashrom', ['-p', programmer, ...args], options)).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}
