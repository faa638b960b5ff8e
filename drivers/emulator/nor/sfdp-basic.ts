import { type Duration, KiB, MiB } from '../../../chips/schema/common.js';
import type { IoMode } from '../../../chips/schema/nor-features.js';
import type { Eraser, NorChip } from '../../../chips/schema/nor.js';
import { bitsPerClock } from '../lines.js';
import { wiringOf } from './multi-io.js';
import { countAndUnit, dword, type Field } from './sfdp-fields.js';
import { eraseTime, programTime } from './times.js';

const REVISION_A = 5;
const REVISION_C = 7;

/** The basic flash parameter table: 9 DWORDs in the first JESD216, 16 from revision A, and 20 from C. */
export function basicTable(chip: NorChip, minorRevision: number): number[] {
  const first = [...overview(chip), ...reads(chip), ...erases(chip)];
  if (minorRevision < REVISION_A) return first;
  const later = [...times(chip), ...suspend(chip), powerDown(chip), quad(chip), addressingAndReset(chip)];
  // Revision C's additions are for octal parts.
  return [...first, ...later, ...(minorRevision < REVISION_C ? [] : [0, 0, 0, 0xffffffff])];
}

/** The table has room for four, each a power of two in size. */
export function eraseTypes({ erasers }: NorChip): Eraser[] {
  const isFirst = (eraser: Eraser, index: number): boolean =>
    erasers.findIndex(({ opcode, size }) => opcode === eraser.opcode && size === eraser.size) === index;
  return erasers
    .filter((eraser, index) => isFirst(eraser, index) && Number.isInteger(Math.log2(eraser.size)))
    .slice(-4);
}

function hasRead({ io }: NorChip, mode: IoMode): boolean {
  return io?.reads.some((read) => read.mode === mode) ?? false;
}

function overview(chip: NorChip): number[] {
  const { erasers, addressing, size, programming, pageSize, io } = chip;
  const sector = erasers.find((eraser) => eraser.size === 4 * KiB && !eraser.within);
  const bits = size * 8;
  return [
    dword(
      [0, 2, sector ? 1 : 3],
      [2, 1, !programming && pageSize >= 64],
      [3, 2, 0],
      [8, 8, sector?.opcode ?? 0xff],
      [16, 1, hasRead(chip, '1-1-2')],
      [17, 2, addressing?.always4 ? 2 : size > 16 * MiB],
      [19, 1, io?.reads.some(({ mode }) => mode.endsWith('dtr')) ?? false],
      [20, 1, hasRead(chip, '1-2-2')],
      [21, 1, hasRead(chip, '1-4-4')],
      [22, 1, hasRead(chip, '1-1-4')],
    ),
    bits <= 2 ** 31 ? bits - 1 : 2 ** 31 + Math.log2(bits),
  ];
}

function reads(chip: NorChip): number[] {
  const describe = (bit: number, mode: IoMode): Field[] => {
    const read = chip.io?.reads.find((each) => each.mode === mode);
    const modeClocks = read?.modeBits ? 8 / bitsPerClock(wiringOf(mode).addressWidth) : 0;
    return [
      [bit, 5, (read?.dummyClocks ?? 0) - modeClocks],
      [bit + 5, 3, modeClocks],
      [bit + 8, 8, read?.opcode ?? 0xff],
    ];
  };
  return [
    dword(...describe(0, '1-4-4'), ...describe(16, '1-1-4')),
    dword(...describe(0, '1-1-2'), ...describe(16, '1-2-2')),
    dword([0, 1, false], [4, 1, hasRead(chip, '4-4-4')]),
    dword([16, 8, 0]),
    dword(...describe(16, '4-4-4')),
  ];
}

function erases(chip: NorChip): number[] {
  const describe = (index: number): Field => {
    const type = eraseTypes(chip)[index];
    return [16 * (index % 2), 16, type ? (type.opcode << 8) | Math.log2(type.size) : 0xff00];
  };
  return [dword(describe(0), describe(1)), dword(describe(2), describe(3))];
}

/** The maximum is 2 × (count + 1) times the typical time. */
function multiplier(durations: readonly Duration[]): number {
  return countAndUnit(Math.max(...durations.map(({ typical, max }) => max / typical)), 4, [2]);
}

function times(chip: NorChip): number[] {
  const blocks = eraseTypes(chip).map(({ size, time }) => eraseTime(size, time));
  const whole = eraseTime(chip.size, chip.chipErase?.time);
  const page = programTime(chip);
  const blockTime = (index: number): Field => {
    const millis = (blocks[index]?.typical ?? 0) / 1000;
    return [4 + 7 * index, 7, countAndUnit(millis, 5, [1, 16, 128, 1000])];
  };
  return [
    dword([0, 4, multiplier([...blocks, whole])], ...[0, 1, 2, 3].map(blockTime)),
    dword(
      [0, 4, multiplier([page])],
      [4, 4, chip.programming ? 0 : Math.log2(chip.pageSize)],
      [8, 6, countAndUnit(page.typical, 5, [8, 64])],
      // The emulator takes a page's time for any number of bytes.
      [14, 5, countAndUnit(page.typical, 4, [1, 8])],
      [19, 5, 0],
      [24, 7, countAndUnit(whole.typical / 1000, 5, [16, 256, 4000, 64_000])],
    ),
  ];
}

function latency(micros: number): number {
  return countAndUnit(micros, 5, [0.128, 1, 8, 64]);
}

function suspend({ suspend }: NorChip): number[] {
  if (!suspend) return [dword(), dword()];
  const [pause = 0xff] = suspend.suspend;
  const [resume = 0xff] = suspend.resume;
  const wait = latency(suspend.latency);
  return [
    dword([0, 8, 0xe9], [9, 4, 1], [13, 7, wait], [20, 4, 1], [24, 7, wait], [31, 1, 0]),
    dword([0, 8, resume], [8, 8, pause], [16, 8, resume], [24, 8, pause]),
  ];
}

function powerDown({ power, flagStatus = false }: NorChip): number {
  const polling: Field[] = [[3, 1, flagStatus]];
  if (!power?.down) return dword(...polling);
  return dword(...polling, [8, 7, latency(power.down.leave)], [15, 8, 0xab], [23, 8, 0xb9], [31, 1, 0]);
}

function quad(chip: NorChip): number {
  const { qpi } = chip.io ?? {};
  const enter = { 0x38: qpi?.ignoresQuadEnable ? 2 : 1, 0x35: 4 }[qpi?.enter ?? 0] ?? 0;
  const exit = { 0xff: 1, 0xf5: 2 }[qpi?.exit ?? 0] ?? 0;
  return dword([0, 4, exit], [4, 5, enter], [9, 11, 0], [20, 3, quadEnableRequirement(chip)], [23, 1, 0]);
}

/** Where the QE bit is and how it is written, by the standard's numbers. */
function quadEnableRequirement({ io, registers }: NorChip): number {
  const register = registers.find(({ fields }) => (io?.quadEnable ?? '') in fields);
  if (!register) return 0;
  if (register === registers[0]) return 2;
  if (register.read === 0x3f) return 3;
  return register.write?.some(({ opcode }) => opcode === 0x01) ? 5 : 6;
}

function addressingAndReset({ addressing = {}, registers, power }: NorChip): number {
  const { mode, extendedAddress, opcodes = false, always4 = false } = addressing;
  const [status] = registers;
  const isVolatile = status?.volatileWrite !== undefined;
  const statusWrite = status?.write ? (isVolatile ? 0x08 : 0x01) : 0x04;
  const byOpcode = mode ? (mode.needsWriteEnable ? 2 : 1) : 0;
  const byRegister = extendedAddress ? (extendedAddress.modeBit === undefined ? 4 : 8) : 0;
  return dword(
    [0, 7, statusWrite],
    [8, 6, power?.reset === undefined ? 0 : 0x10],
    [14, 8, byOpcode | byRegister],
    [24, 5, byOpcode | byRegister],
    [29, 1, opcodes],
    [30, 1, always4],
  );
}
