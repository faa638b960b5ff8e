import { expect, test } from 'vitest';
import { board } from '../support/board.js';
import { firstDifference, overlaid, randomBytes } from '../support/bytes.js';
import { startSpiprog } from '../support/cli.js';
import { scratchFile } from '../support/scratch.js';
import { journals } from '../support/session.js';

const old = randomBytes(2 ** 20, 1);
const image = randomBytes(900_000, 2);
const OFFSET = 0x800;
const expected = overlaid(old, image, OFFSET);

async function protectedBoard() {
  const chip = board(old);
  await chip.run(['protect', 'set', '--offset', '0', '--length', '64K']);
  const command = ['write', `${scratchFile('a.bin', image)}@${OFFSET}`, '--unprotect'];
  const protection = async () => (await chip.run(['protect', 'status', '--json'])).json.protection.ranges;
  return { ...chip, command, protection };
}

/** Sends the signal once the trace has shown `count` erases and programs. */
function signalled({ programmer, command }, signal, count) {
  const { child, done } = startSpiprog(['-p', programmer(), ...command, '-vv']);
  let seen = 0;
  child.stderr.on('data', (chunk) => {
    seen += chunk.toString().match(/^(02|20|52|d8) @/gm)?.length ?? 0;
    if (seen >= count && !child.killed) child.kill(signal);
  });
  return done;
}

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s puts protection and neighbouring bytes back, says so, and exits %i', async (signal, exit) => {
  const chip = await protectedBoard();
  const { code, stderr } = await signalled(chip, signal, 1);
  expect(code).toBe(exit);
  expect(stderr).toMatch(/error: Interrupted\. The chip is partly written\.\nhint: Run the same command again/);
  expect(firstDifference(overlaid(chip.contents(), image, OFFSET), expected)).toBe(-1);
  expect(await chip.protection()).toEqual([{ offset: 0, length: 65536 }]);
});

test.each([1, 200, 1500])(
  'after a kill at operation %i, and another during recovery, a rerun finishes',
  async (count) => {
    const chip = await protectedBoard();
    expect((await signalled(chip, 'SIGKILL', count)).code).toBe('SIGKILL');
    expect(journals()).toHaveLength(1);
    await signalled(chip, 'SIGKILL', 1);
    expect((await chip.run(chip.command)).code).toBe(0);
    expect(firstDifference(chip.contents(), expected)).toBe(-1);
    expect(await chip.protection()).toEqual([{ offset: 0, length: 65536 }]);
    expect(journals()).toEqual([]);
  },
);

test('a second process gets exit 4, until the first is killed', async () => {
  const chip = board(old);
  const { child, done } = startSpiprog(['-p', chip.programmer(), 'serve', '--listen', '127.0.0.1:0']);
  await new Promise((listening) => child.stdout.once('data', listening));
  expect((await chip.run(['probe'])).code).toBe(4);
  child.kill('SIGKILL');
  await done;
  expect((await chip.run(['probe'])).code).toBe(0);
});

test('a closed stdout is no crash', async () => {
  const { child, done } = startSpiprog(['-p', board(old).programmer(), 'read', '-', '-q']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});
