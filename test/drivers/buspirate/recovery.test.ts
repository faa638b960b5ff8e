import { describe, expect, it } from 'vitest';
import { busPirate, ID, programAt, READ_ID } from '../../support/serial.js';

const BIT_BANG = '\0'.repeat(20);
const SPI = `${BIT_BANG}\x01\x4b\x67\x8a\x03`;
const FAST = 'b\n10\n1\n ';
const WRITE_ENABLE = '\x04\0\x01\0\0\x06';
const halfSentProgram = (missing) => `\x04\x01\x04\0\0\x02\x02\0\0${'\xaa'.repeat(256 - missing)}`;
const nothing = () => new Uint8Array();

describe('entering', () => {
  it.each([
    ['a half-typed line', '6.2', 'xy'],
    ['a menu', '6.2', 'b\n'],
    ['the pause of a baud change', '6.2', 'b\n10\n1\n'],
    ['the terminal at 2 Mbaud', '6.2', FAST],
    ['some zeros', '6.2', '\0'.repeat(19)],
    ['bit-bang mode', '6.2', BIT_BANG],
    ['SPI mode with CS low', '6.2', `${SPI}\x02`],
    ['SPI mode on a v4', 'v4', SPI],
    ['legacy mode after a zero', 'legacy', '\x01\0'],
  ])('from %s needs no warning', async (_, firmware, bytes) => {
    const { open, earlier, model, warnings } = busPirate({ firmware });
    earlier(bytes);
    expect(await (await open()).run([READ_ID])).toEqual([ID]);
    expect([...model.violations, ...warnings]).toEqual([]);
  });

  it.each([1, 3, 15])('finds a unit that a crashed run left in SPI mode at divisor %i', async (divisor) => {
    const { open, earlier, model, warnings } = busPirate();
    earlier(`b\n10\n${divisor}\n `, SPI);
    expect(await (await open()).run([READ_ID])).toEqual([ID]);
    expect(model).toMatchObject({ baud: 2e6, violations: [] });
    expect(warnings).toEqual([expect.stringContaining('verify the whole chip')]);
  });

  it('sends zeros singly', async () => {
    const { open, system } = busPirate();
    await open();
    expect(system.writes.filter(({ bytes }) => bytes.includes('\0\0'))).toEqual([]);
  });
});

describe('a half-sent command from an earlier run', () => {
  it('is not filled in, and the user is told to replug', async () => {
    const { open, earlier, chip, system } = busPirate();
    earlier(SPI, WRITE_ENABLE, halfSentProgram(30));
    await expect(open()).rejects.toMatchObject({ code: 'programmer-silent', hint: expect.stringMatching(/^Replug/) });
    expect(chip.counters.programs).toBe(0);
    expect(system.isOpen).toBe(false);
  });

  it.each([
    ['6.2', 1],
    ['6.2', 3],
    ['7.1 no ack', 1],
    ['7.1 no ack', 3],
  ])('never runs silently on %s with %i bytes missing', async (firmware, missing) => {
    const { open, earlier, chip, warnings } = busPirate({ firmware });
    earlier(SPI, WRITE_ENABLE, halfSentProgram(missing));
    await open();
    expect(chip.counters.programs).toBe(1);
    expect(warnings).toEqual([expect.stringContaining('verify the whole chip')]);
  });
});

describe('a failure in mid-run', () => {
  it('finds the unit again after a read loses a byte, without cutting the power', async () => {
    const { open, system, model } = busPirate();
    const transport = await open();
    system.tamper.toDevice = (bytes) => bytes.subarray(0, -1);
    await expect(transport.run([READ_ID])).rejects.toMatchObject({ code: 'programmer-timeout' });
    system.tamper.toDevice = (bytes) => bytes;
    system.writes = [];
    expect(await transport.run([READ_ID])).toEqual([ID]);
    expect(system.writes.filter(({ bytes }) => bytes[0] === 0)).toEqual([]);
    expect(model.power).toBe(true);
  });

  it('sends nothing more, even on closing, after a program loses a byte', async () => {
    const { open, system, chip } = busPirate();
    const transport = await open();
    system.tamper.toDevice = (bytes) => bytes.subarray(0, 264);
    const program = transport.run(programAt(0x20000, new Uint8Array(256)));
    await expect(program).rejects.toMatchObject({ code: 'programmer-timeout' });
    system.writes = [];
    await expect(transport.run([READ_ID])).rejects.toMatchObject({ code: 'programmer-stuck' });
    await transport.close();
    expect(system.writes).toEqual([]);
    expect(chip.counters.programs).toBe(0);
  });

  it('fails all pending batches when the unit is unplugged, and still closes', async () => {
    const { open, system } = busPirate();
    const transport = await open();
    system.tamper.toHost = nothing;
    const pending = Promise.allSettled([transport.run([READ_ID]), transport.run([READ_ID])]);
    system.unplug();
    expect((await pending).map(({ reason }) => reason.code)).toEqual(['programmer-lost', 'programmer-lost']);
    await expect(transport.run([READ_ID])).rejects.toMatchObject({ code: 'programmer-lost' });
    await transport.close();
    expect(system.isOpen).toBe(false);
  });

  it('reports a refusal, and then goes on', async () => {
    const { open, system } = busPirate();
    const transport = await open();
    system.tamper.toHost = (bytes) => bytes.fill(0);
    await expect(transport.run([READ_ID])).rejects.toMatchObject({ code: 'programmer-refused' });
    system.tamper.toHost = (bytes) => bytes;
    expect(await transport.run([READ_ID])).toEqual([ID]);
  });
});
