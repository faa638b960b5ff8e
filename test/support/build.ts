import { execFileSync } from 'node:child_process';

/** Tests that start the executable need it built from today's source. */
export default function build() {
  execFileSync(process.execPath, ['build.js'], { stdio: 'inherit' });
}
