// A firmware project's own test, with no hardware: node --test library-test.js
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { ChipError, createEmulatedChip, emulatorTransport, openProgrammer, RefusedError } from 'spiprog';

const BOOT = { offset: 0, length: 256 * 1024 };
const firmware = randomBytes(20_000).fill(0, 0x100, 0x101);

async function connect(t, options) {
  const chip = createEmulatedChip('W25Q32JV', options);
  const programmer = await openProgrammer(emulatorTransport(chip));
  t.after(() => programmer.close());
  return { chip, flash: await programmer.identify() };
}

test('an update keeps the calibration data in its last sector', async (t) => {
  const { chip, flash } = await connect(t, { contents: randomBytes(20_000) });
  const calibration = Buffer.from('gain=1.02');
  chip.poke(firmware.length, calibration);

  await flash.write(firmware);

  const contents = await flash.read({ length: firmware.length + calibration.length });
  assert.ok(Buffer.concat([firmware, calibration]).equals(contents));
});

test('a protected boot area is not overwritten', async (t) => {
  const { flash } = await connect(t);
  await flash.protection.set(BOOT);
  await assert.rejects(flash.write(firmware), RefusedError);
});

test('a chip with a dead cell is rejected', async (t) => {
  const { flash } = await connect(t, { faults: { stuck: 0x100 } });
  await assert.rejects(flash.write(firmware), ChipError);
});
