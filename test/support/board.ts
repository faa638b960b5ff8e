import { readFileSync } from 'node:fs';
import { spiprog } from './cli.js';
import { scratchFile } from './scratch.js';

/** An emulated chip in a file, and the command line pointed at it. `keys` are further emulator keys for one run. */
export function board(contents, chip = 'W25Q80RV') {
  const image = scratchFile('chip.bin', contents);
  const programmer = (keys = '') => `emulator:chip=${chip},image=${image}${keys && `,${keys}`}`;
  return {
    programmer,
    run: (args, { keys = '', ...options } = {}) => spiprog(['-p', programmer(keys), ...args], options),
    contents: () => readFileSync(image),
  };
}
