import fc from 'fast-check';
import { expect, test } from 'vitest';
import { emulate } from '../../support/emulator.js';
import { bytes, COUNTING, hex } from './pins.js';

const address = { value: 0x20, bytes: 3 };

test('a cycle may be exchanged in pieces of any size', () => {
  const { chip } = emulate('W25Q32JV', { contents: COUNTING });
  const sent = bytes(`0b 000020 00 ${'00'.repeat(16)}`);
  fc.assert(
    fc.property(fc.array(fc.nat(sent.length)), (cuts) => {
      const edges = [0, ...cuts.sort((one, other) => one - other), sent.length];
      chip.select();
      const pieces = edges.slice(1).map((end, index) => chip.exchange(sent.subarray(edges[index], end)));
      chip.deselect();
      expect(hex(Buffer.concat(pieces))).toBe('ff'.repeat(5) + hex(COUNTING.subarray(0x20, 0x30)));
    }),
  );
});

test('no run of bytes on the pins makes a chip throw', () => {
  const cycle = fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 8 }), fc.constantFrom(1, 1, 2, 4), fc.boolean());
  const names = fc.constantFrom('W25R128JV', 'W25Q80RV', 'IS25WP128', 'W25M321AV');
  fc.assert(
    fc.property(names, fc.array(cycle, { minLength: 200, maxLength: 300 }), (name, cycles) => {
      const { chip } = emulate(name, { faults: { chiptime: 'none' } });
      for (const [sent, lanes, enable] of cycles) {
        for (const each of enable ? [Uint8Array.of(0x06), sent] : [sent]) {
          chip.select();
          chip.send(each, { lanes });
          chip.deselect();
        }
      }
      expect(chip.counters.opcodes.size).toBeGreaterThan(0);
    }),
    { numRuns: 30 },
  );
});

test('wire time and delays pass on the virtual clock', async () => {
  const { chip, transport } = emulate('W25Q32JV', { contents: COUNTING, speed: 1e6 });
  const lanes = { opcode: 1, address: 4, data: 4 };
  const replies = await transport.run([{ opcode: 0xeb, address, dummyClocks: 6, read: 4, lanes }, { micros: 5e6 }]);
  expect(replies.map(hex)).toEqual(['20212223', '']);
  expect(chip.now).toBe(transport.limits.roundTripMicros + 8 + 6 + 6 + 8 + 5e6);
});

test('the clock can be lowered, and says whether the user chose it', async () => {
  const { chip, transport } = emulate('W25Q32JV');
  await transport.clock.set(8e6);
  expect([chip.clockHz, transport.clock.hz, transport.limits.microsPerByte]).toEqual([8e6, 8e6, 1]);
  expect(transport.clock.chosenByUser).toBe(false);
  expect(emulate('W25Q32JV', { speed: 1e6 }).transport.clock).toMatchObject({ hz: 1e6, chosenByUser: true });
});

test('a busy host still lets timers run', async () => {
  const { transport } = emulate('W25Q32JV');
  const signal = AbortSignal.timeout(30);
  let batches = 0;
  while (!signal.aborted && ++batches < 1e7) await transport.run([{ opcode: 0x05, read: 1 }]);
  expect(signal.aborted).toBe(true);
});

test('counters tell what the chip has seen', async () => {
  const { chip, transport } = emulate('W25Q32JV');
  const program = { opcode: 0x02, address, write: Uint8Array.of(1) };
  await transport.run([{ opcode: 0x03, address, read: 7 }, { opcode: 0x06 }, program, program]);
  expect(chip.counters).toMatchObject({ programs: 1, bytesRead: 7, ignored: [0x02] });
  expect(Object.fromEntries(chip.counters.opcodes)).toEqual({ 2: 2, 3: 1, 6: 1 });
  chip.resetCounters();
  expect(chip.counters).toMatchObject({ programs: 0, bytesRead: 0, ignored: [] });
});
