import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { createEmulatedChip } from '../../drivers/emulator/create.js';
import { main } from '../../src/cli/main.js';
import { bench, SERIAL } from './support.js';

vi.mock('../../drivers/emulator/create.js', { spy: true });

/** Starts a loop on empty sockets, and gives their chips for the test to put in and take out. */
async function startLoop(steps, args = [], sockets = 1, part = 'W25Q32JV') {
  const job = bench(steps, {}, part);
  const made = vi.mocked(createEmulatedChip).mockClear().mock;
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  let screen = '';
  stderr.on('data', (chunk) => (screen += chunk));
  const stop = new AbortController();
  const gang = Array.from({ length: sockets }, (_, at) => ['-p', `emulator:chip=${part},absent=0xff,seed=${at + 1}`]);
  const argv = [...gang.flat(), 'run', job.path('job.yaml'), '--loop', '--settle', '20', '--json', ...args];
  const done = main(argv, { stdin: Readable.from([]), stdout, stderr, env: {}, signal: stop.signal });
  const shown = (text, times = 1) =>
    vi.waitUntil(() => screen.split(text).length > times, { timeout: 60_000, interval: 5 });
  await shown('Put a chip in', sockets);
  return {
    chips: made.results.map(({ value }) => value).sort((a, b) => a.faults.seed - b.faults.seed),
    shown,
    screen: () => screen,
    interrupt: () => stop.abort('SIGINT'),
    result: async () => ({ code: await done, json: JSON.parse(stdout.read()) }),
  };
}

/** Lets the loop ask for the ID many more times than it needs to make up its mind. */
async function watched(chip) {
  const asked = () => chip.now;
  for (let looks = 0, last = asked(); looks < 20; await sleep(2))
    if (asked() !== last) [looks, last] = [looks + 1, asked()];
}

test('each seating is one unit, a loose chip is none, and an interrupt gives the tally', async () => {
  const loop = await startLoop(SERIAL);
  const [chip] = loop.chips;
  Object.assign(chip.faults, { absent: undefined, loose: 2 });
  await watched(chip);
  expect(loop.screen()).not.toMatch(/PASS|FAIL/);

  chip.faults.loose = undefined;
  await loop.shown('Take the chip out');
  chip.faults.loose = 2;
  await watched(chip);
  chip.faults.loose = undefined;
  await watched(chip);
  expect(Buffer.from(chip.peek(0x1000, 4)).toString()).toBe('0001');

  chip.faults.absent = 0;
  await loop.shown('Put a chip in', 2);
  Object.assign(chip.faults, { absent: undefined, stuck: 0x1000 });
  await loop.shown('Take the chip out', 2);
  loop.interrupt();
  const { code, json } = await loop.result();
  expect([code, json.tally]).toEqual([130, { passed: 1, failed: 1 }]);
  expect(json.results[0].units).toMatchObject([
    { ok: true, serial: '0001' },
    { ok: false, serial: '0002' },
  ]);
  expect(loop.screen()).toMatch(/████[^]*PASS .*1 passed, 0 failed[^]*████[^]*FAIL .*1 passed, 1 failed/);
});

test('the sockets of a gang go at their own pace, up to --count', async () => {
  const loop = await startLoop(SERIAL, ['--count', '3'], 2, 'W25N01GV');
  const [first, second] = loop.chips;
  second.faults.absent = undefined;
  await loop.shown('unit 2: Take');
  second.faults.absent = 0xff;
  await loop.shown('unit 2: Put', 2);
  first.faults.absent = second.faults.absent = undefined;
  const { code, json } = await loop.result();
  expect([code, ...json.results.map(({ passed }) => passed)]).toEqual([0, 1, 2]);
});

test.each([
  [SERIAL.replace('99', '1'), 2, 'values-used-up', { passed: 1, failed: 0 }],
  ['registers: { LB1: 1 }', 6, 'needs-irreversible', { passed: 0, failed: 1 }],
])('a fault of the job ends the loop: %j', async (steps, exit, cause, tally) => {
  const loop = await startLoop(steps);
  loop.chips[0].faults.absent = undefined;
  expect(await loop.result()).toMatchObject({ code: exit, json: { error: { code: cause }, tally } });
});

test.each([
  ['--count', '1'],
  ['--loop', '--dry-run'],
  ['--loop', '--resume'],
  ['--loop', '--count', '0'],
])('%s %s is refused', async (...args) => expect((await bench(SERIAL).run(...args)).json.error.code).toBe('bad-usage'));
