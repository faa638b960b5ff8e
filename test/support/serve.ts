import { onTestFinished } from 'vitest';
import { startSpiprog } from './cli.js';

/** Starts `spiprog serve` on a free port. `programmer` is the `-p` that reaches it over loopback. */
export async function startServe(served, host = '127.0.0.1') {
  const { child, done } = startSpiprog(['-p', served, 'serve', '--listen', `${host}:0`]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const port = await new Promise((resolve, reject) => {
    child.stdout.once('data', (line) => resolve(/^Listening on .*:(\d+)$/m.exec(line)?.[1]));
    done.then(({ stderr }) => reject(new Error(stderr)));
  });
  return {
    programmer: `serprog:ip=127.0.0.1:${port}`,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return done;
    },
  };
}
