import { expect, test } from 'vitest';
import { randomBytes } from '../../support/bytes.js';
import { scratchFile } from '../../support/scratch.js';
import { onChip } from './on-chip.js';

const KiB = 1024;
const TOP_QUARTER = { offset: 768 * KiB, length: 256 * KiB };

test('set, status, list and clear', async () => {
  const { json, text } = onChip('W25Q80RV');
  expect(await json('protect set --offset 768K --lock pin')).toMatchObject({
    exit: 0,
    protection: { ranges: [TOP_QUARTER], lock: 'pin' },
  });
  const { stdout } = await text('protect status -q');
  expect(stdout).toContain(`[${'.'.repeat(48)}${'#'.repeat(16)}]`);
  expect(stdout).toMatch(/0x0c0000-0x0fffff +256 KiB +protected\nLock: pin/);
  expect((await json('protect list')).ranges).toContainEqual(TOP_QUARTER);
  expect((await json('protect clear')).protection).toMatchObject({ ranges: [], lock: 'none' });
});

test('--volatile lasts until a power cycle', async () => {
  const { json } = onChip('W25Q80RV');
  await json('protect set --all --volatile');
  expect((await json('protect status')).protection.ranges).toHaveLength(1);
  expect((await json('protect status', { keys: ',powercycle=1' })).protection.ranges).toEqual([]);
});

test.each([
  ['set', 2, 'bad-usage'],
  ['set --all --length 4K', 2, 'bad-usage'],
  ['set --length 100K', 2, 'unprotectable-range'],
  ['set --length 2M', 2, 'out-of-range'],
  ['set --length lots', 2, 'bad-number'],
  ['set --all --lock forever', 2, 'bad-usage'],
  ['set --all --lock permanent', 6, 'needs-irreversible'],
  ['lock', 2, 'no-block-locks'],
])('protect %s exits with %d', async (command, exit, code) => {
  const { json } = onChip('W25Q80RV');
  expect(await json(`protect ${command}`)).toMatchObject({ exit, error: { code } });
  expect((await json('protect status')).protection).toMatchObject({ ranges: [], lock: 'none' });
});

test.each(['W25Q80RV', 'IS25WP128'])('%s: a write that reaches into protection needs --unprotect', async (part) => {
  const { json } = onChip(part);
  const { offset } = (await json('protect list')).ranges.find((range) => range.offset > 0);
  const file = `${scratchFile('a.bin', randomBytes(8 * KiB))}@${offset - 4 * KiB}`;
  await json(`protect set --offset ${offset} --lock pin`);
  const { registers } = await json('register get');

  expect(await json(`write ${file}`)).toMatchObject({ exit: 6, error: { code: 'protected' } });
  expect(await json(`erase --offset ${offset} --length 4K`)).toMatchObject({ exit: 6 });
  expect(await json(`write ${file} --unprotect`, { keys: ',wp=low' })).toMatchObject({
    exit: 6,
    error: { code: 'register-locked' },
  });
  expect((await json(`blank-check --offset ${offset - 4 * KiB} --length 8K`)).exit).toBe(0);

  expect((await json(`write ${file} --unprotect`)).exit).toBe(0);
  expect((await json(`verify ${file}`)).exit).toBe(0);
  expect((await json('register get')).registers).toEqual(registers);
  expect((await json('register get', { keys: ',powercycle=1' })).registers).toEqual(registers);
});

test('with WPS=1 a write works, and the locks are restored', async () => {
  const { json } = onChip('W25Q32JV');
  await json('register set WPS=1');
  const { protection } = await json('protect unlock --offset 4K --length 4K');
  expect(protection.ranges.map(({ offset }) => offset)).toEqual([0, 8 * KiB]);
  expect(await json(`write ${scratchFile('a.bin', randomBytes(70 * KiB))}`)).toMatchObject({
    exit: 0,
    programmedBytes: 70 * KiB,
  });
  expect((await json('protect status')).protection).toEqual(protection);
  expect((await json('protect lock')).protection.ranges).toEqual([{ offset: 0, length: 4096 * KiB }]);
});

test('an SST26, locked at every power-up, is written with no flag', async () => {
  const { json } = onChip('SST26VF016B');
  expect(await json(`write ${scratchFile('a.bin', randomBytes(70 * KiB))}`)).toMatchObject({
    exit: 0,
    programmedBytes: 70 * KiB,
  });
  expect((await json('protect status')).protection.ranges).toEqual([{ offset: 0, length: 2048 * KiB }]);
});

test('a NAND die is protected by the same commands', async () => {
  const { json } = onChip('W25N01GV');
  expect((await json('protect set --length 256K')).protection.ranges).toEqual([{ offset: 0, length: 256 * KiB }]);
  expect((await json('register get BP TB')).fields).toEqual({ BP0: 1, BP1: 0, BP2: 0, BP3: 0, TB: 1 });
  expect((await json('erase --length 128K')).exit).toBe(6);
});
