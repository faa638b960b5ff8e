import { spiprog } from '../../support/cli.js';
import { scratchFile } from '../../support/scratch.js';

/** Runs commands, given as text, on one emulated chip that lasts between them. `keys` are further emulator keys. */
export function onChip(part) {
  const image = scratchFile('chip.bin');
  const text = (command, { keys = '', ...io } = {}) =>
    spiprog(['-p', `emulator:chip=${part},image=${image}${keys}`, ...command.split(' ')], io);
  const json = async (command, options) => {
    const result = await text(`${command} --json`, options);
    return { exit: result.code, ...result.json };
  };
  return { text, json, programmer: `emulator:chip=${part},image=${image}` };
}
