import { expect, test } from 'vitest';
import { board } from '../support/board.js';
import { firstDifference, overlaid, randomBytes } from '../support/bytes.js';
import { spiprog } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';

const old = randomBytes(2 ** 20, 1);
const image = randomBytes(50_000, 2);
const gang = (programmers, ...args) => spiprog([...programmers.flatMap((programmer) => ['-p', programmer]), ...args]);

test('units that fail do not disturb the others, and each has its result in the order given', async () => {
  const boards = [board(old), board(old), board(old), board(old), board(old)];
  const programmers = ['', 'stuck=0x2000', 'unplug=3', 'absent=0xff', ''].map((keys, index) =>
    boards[index].programmer(keys),
  );
  const { code, json } = await gang(programmers, 'write', `${scratchFile('a.bin', image)}@0x1234`, '--json');
  expect(code).toBe(8);
  expect(json.results.map(({ programmer }) => programmer)).toEqual(programmers);
  expect(json.results.map(({ ok, error }) => error?.code ?? ok)).toEqual([
    true,
    'write-failed',
    'programmer-lost',
    'no-chip',
    true,
  ]);
  expect(json.results[1].error.message).toMatch(/^The byte at 0x002000/);
  expect(json.error.message).toContain('3 of 5 units failed');
  for (const index of [0, 4]) expect(firstDifference(boards[index].contents(), overlaid(old, image, 0x1234))).toBe(-1);
});

test('probe, verify, erase and blank-check take several programmers too', async () => {
  const programmers = [board(old).programmer(), board(Buffer.alloc(2 ** 22, 0xff), 'W25Q32JV').programmer()];
  const outcomes = async (...args) => (await gang(programmers, ...args, '--json')).json.results;
  expect((await outcomes('probe')).map(({ chip }) => chip.name)).toEqual(['W25Q80RV', 'W25Q32JV']);
  expect((await outcomes('verify', scratchFile('a.bin', old.subarray(0, 64)))).map(({ ok }) => ok)).toEqual([
    true,
    false,
  ]);
  expect((await outcomes('erase', '--all')).map(({ erasedBytes }) => erasedBytes)).toEqual([2 ** 20, 0]);
  expect((await gang(programmers, 'blank-check')).stdout).toMatch(/unit 1: PASS[^]*unit 2: PASS/);
});

test('the same programmer twice is refused, however it is spelt', async () => {
  const { code, stderr } = await gang(['ft2232:serial=A,port=B', 'ft2232_spi:port=B,serial=A'], 'probe');
  expect([code, stderr]).toEqual([2, expect.stringContaining('given twice')]);
});

test('a command for one chip refuses several', async () => {
  expect((await gang([board(old).programmer(), board(old).programmer()], 'read', scratchFile('d.bin'))).code).toBe(2);
});
