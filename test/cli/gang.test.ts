import { expect, test } from 'vitest';
import { openProgrammer } from '../../src/index.js';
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

test.each([
  ['one device under two names', (first) => first.replace(/\/(?=[^/]*$)/, '/./'), 'programmer-twice'],
  ['a mistake in one -p', () => 'emulator:chip=W25Q80RV,speed=fast', 'bad-'],
])('%s stops a gang before any change', async (_, second, code) => {
  const chip = board(old);
  const programmers = [chip.programmer(), second(chip.programmer())];
  const job = scratchFile('job.yaml', 'version: 1\nchip: W25Q80RV\nprotect: { all: true }\n');
  for (const args of [
    ['erase', '--all'],
    ['run', job],
    ['run', job, '--loop', '--count', 1],
  ]) {
    const result = await gang(programmers, ...args, '--json');
    expect([result.code, result.json.error.code]).toEqual([2, expect.stringContaining(code)]);
  }
  expect(firstDifference(chip.contents(), old)).toBe(-1);
  expect((await chip.run(['probe', '--json'])).json.protection.ranges).toEqual([]);
});

test('a programmer that another program holds is only its own failure', async () => {
  const programmers = [board(old).programmer(), board(old).programmer()];
  const holder = await openProgrammer(programmers[0]);
  const { code, json } = await gang(programmers, 'erase', '--all', '--json');
  await holder.close();
  expect([code, ...json.results.map(({ ok }) => ok)]).toEqual([4, false, true]);
});

test('an interrupt sets the exit code even after an earlier unit failed, and each failure has its hint', async () => {
  const programmers = [board(old).programmer('absent=0xff'), board(old).programmer()];
  const args = [...programmers.flatMap((programmer) => ['-p', programmer]), 'erase', '--all'];
  const { code, stderr } = await spiprog(args, { signal: AbortSignal.abort('SIGINT') });
  expect([code, stderr]).toEqual([130, expect.stringContaining('hint: unit 1: Check the wiring')]);
});

test('a command for one chip refuses several', async () => {
  expect((await gang([board(old).programmer(), board(old).programmer()], 'read', scratchFile('d.bin'))).code).toBe(2);
});
