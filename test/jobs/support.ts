import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spiprog } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

export const SERIAL = 'data:\n  - { name: serial, counter: { first: 1, last: 99 }, digits: 4, offset: 0x1000 }';

/** A folder with a job in it. `steps` begins on line 3 of the job. */
export function bench(steps, files = {}, chip = 'W25Q32JV') {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  const put = (name, contents) => writeFileSync(path(name), contents);
  const edit = (text) => put('job.yaml', `version: 1\nchip: ${chip}\n${text}\n`);
  const programmer = (name, keys = '') => ['-p', `emulator:chip=${chip},image=${path(name)}${keys && `,${keys}`}`];
  const fresh = ['-p', `emulator:chip=${chip}`];
  const run = (...args) =>
    spiprog(['run', path('job.yaml'), '--json', ...(args.includes('-p') ? args : [...fresh, ...args])]);
  edit(steps);
  for (const [name, contents] of Object.entries(files)) put(name, contents);
  return {
    path,
    put,
    edit,
    programmer,
    run,
    read: (name) => readFileSync(path(name)),
    tookValues: () => existsSync(path('spiprog-state')),
    /** Runs one more unit, and gives its values or its error's code. */
    async next() {
      const { json } = await run();
      return json.ok ? Object.values(json.results[0].values).join(' ') : json.error.code;
    },
  };
}
