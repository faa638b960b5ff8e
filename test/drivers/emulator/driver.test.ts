import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { randomBytes } from '../../support/bytes.js';
import { spiprog, startSpiprog } from '../../support/cli.js';
import { scratchFile, scratchFolder } from '../../support/scratch.js';

async function reply(keys, command, read) {
  const { json } = await spiprog(['-p', `emulator:${keys}`, 'xfer', command, '--read', read, '--json']);
  return json.data;
}

test.each([
  ['id=EF4099', '9f', 3, 'ef4099'],
  ['uid=0x5', '4b00000000', 2, '0500'],
  ['sfdp=none', '5a00000000', 1, 'ff'],
  ['sr1=0x1f', '05', 1, '1c'],
  ['sr3=0x04', '15', 1, '04'],
  ['asleep=1', '9f', 1, 'ff'],
  ['absent=0x00', '9f', 1, '00'],
  ['absent=1', '9f', 1, 'ff'],
  ['flaky=1,flakyabove=10M,speed=10M', '9f', 3, 'ef4016'],
])('the key %s', async (keys, command, read, expected) => {
  expect(await reply(`chip=W25Q32JV,${keys}`, command, read)).toBe(expected);
});

test.each([['53 46\r\n44 50\n'], ['SFDP']])('an SFDP file may hold %j', async (text) => {
  expect(await reply(`chip=W25Q32JV,sfdp=${scratchFile('table', text)}`, '5a00000000', 5)).toBe('53464450ff');
});

test('die chooses the active die of a stack', async () => {
  expect(await reply('chip=W25M321AV,die=1,bad=3+0x11', '9f00', 3)).toBe('efab21');
});

test('a chip sleeps from one run to the next, until powercycle', async () => {
  const keys = `chip=W25Q80RV,image=${scratchFile('chip.bin')}`;
  await reply(`${keys},asleep=1`, '9f', 1);
  expect([await reply(keys, '9f', 1), await reply(`${keys},powercycle=1`, '9f', 1)]).toEqual(['ff', 'ef']);
});

test.each([
  ['image=x', /which chip/],
  ['chip=W25Q32JV,id=xyz', /id takes/],
  ['chip=W25N01GV,bad=3+', /bad takes/],
  ['chip=W25Q32JV,sfdp=no-such-file', /cannot be read/],
  ['chip=W25Q32JV,sfdp=.', /not a file/],
  ['chip=W25Q32JV,flaky=0', /flaky/],
  ['chip=W25Q32JV,chiptime=slow', /chiptime/],
  ['chip=SST25VF016B,sr3=1', /lacks/],
])('%s is a usage error', async (keys, message) => {
  const { code, json } = await spiprog(['-p', `emulator:${keys}`, 'probe', '--json']);
  expect([code, json.error.message]).toEqual([2, expect.stringMatching(message)]);
});

test('a run killed in the middle of a write leaves files that the next can use', async () => {
  const [old, wanted] = [randomBytes(4 << 20, 1), randomBytes(4 << 20, 2)];
  const image = scratchFile('chip.bin', old);
  const write = ['-p', `emulator:chip=W25Q32JV,image=${image}`, 'write', scratchFile('new.bin', wanted)];
  const env = { SPIPROG_STATE_DIR: scratchFolder() };

  const { child, done } = startSpiprog(write, { env });
  while (child.exitCode === null && readFileSync(image).equals(old)) await setTimeout(1);
  child.kill('SIGKILL');
  await done;

  expect((await spiprog(write, { env })).code).toBe(0);
  expect(readFileSync(image).equals(wanted)).toBe(true);
});
