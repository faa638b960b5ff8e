import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { BusPirateModel } from '../models/buspirate.js';
import { onPty } from '../models/serial-doors.js';
import { firstDifference, overlaid, randomBytes } from '../support/bytes.js';
import { startSpiprog } from '../support/cli.js';
import { emulate } from '../support/emulator.js';
import { flashrom } from '../support/flashrom.js';
import { scratchFile } from '../support/scratch.js';
import { startServe } from '../support/serve.js';

const SIZE = 4 * 2 ** 20;
const blankWith = (data) => overlaid(Buffer.alloc(SIZE, 0xff), data, 0);

it('flashrom writes real firmware to the emulator through serve', async () => {
  const firmware = Buffer.concat(['VARS', 'CODE'].map((part) => readFileSync(`/usr/share/OVMF/OVMF_${part}_4M.fd`)));
  const file = scratchFile('ovmf.bin', firmware);
  const image = scratchFile('chip.bin', blankWith(randomBytes(2 ** 18)));
  const { programmer, stop } = await startServe(`emulator:chip=W25Q32JV,image=${image}`);
  expect(await flashrom(programmer, '-w', file)).toContain('VERIFIED');
  expect((await startSpiprog(['-p', programmer, 'verify', file]).done).code).toBe(0);
  await stop();
  expect(firstDifference(readFileSync(image), firmware)).toBe(-1);
});

it('flashrom writes through serve to a Bus Pirate that it cannot drive itself', async () => {
  const { chip } = emulate('W25Q32JV', { contents: randomBytes(2 ** 14) });
  const model = new BusPirateModel(chip, { firmware: '7.1 no ack' });
  const door = await onPty(model);
  onTestFinished(() => door.close());
  const { programmer, stop } = await startServe(door.programmer);
  const wanted = blankWith(readFileSync('/usr/share/seabios/vgabios-stdvga.bin'));
  expect(await flashrom(programmer, '-w', scratchFile('a.bin', wanted))).toContain('VERIFIED');
  await stop();
  expect(firstDifference(chip.peek(), wanted)).toBe(-1);
  expect(model).toMatchObject({ mode: 'terminal', violations: [] });
});
