import type { Eraser, NorChip } from '../../../chips/schema/nor.js';
import { basicTable, eraseTypes } from './sfdp-basic.js';
import { countAndUnit, dword } from './sfdp-fields.js';

const REVISION_B = 6;
const FIRST_TABLE = 0x80;

interface Table {
  readonly id: number;
  readonly minorRevision?: number;
  readonly dwords: readonly number[];
}

/** The SFDP area (JESD216) that says what the entry says. */
export function buildSfdp(chip: NorChip): Uint8Array {
  const minorRevision = typeof chip.sfdp === 'object' ? chip.sfdp.minorRevision : REVISION_B;
  const tables: Table[] = [
    { id: 0xff00, minorRevision, dwords: basicTable(chip, minorRevision) },
    { id: 0xff81, dwords: sectorMapTable(chip) },
    { id: 0xff84, dwords: fourByteTable(chip) },
    { id: 0xff03, dwords: rpmcTable(chip) },
  ].filter(({ dwords }) => dwords.length > 0);

  const area = Buffer.alloc(FIRST_TABLE + 4 * tables.reduce((sum, { dwords }) => sum + dwords.length, 0), 0xff);
  area.write('SFDP');
  area.set([minorRevision, 1, tables.length - 1], 4);
  let at = FIRST_TABLE;
  tables.forEach(({ id, minorRevision = 0, dwords }, index) => {
    area.set([id & 0xff, minorRevision, 1, dwords.length, at & 0xff, at >> 8, 0, id >> 8], 8 + 8 * index);
    for (const value of dwords) at = area.writeUInt32LE(value, at);
  });
  return area;
}

/** One map with no detection commands: each stretch of the array with the erase types that work in it. */
function sectorMapTable(chip: NorChip): number[] {
  const ranges = chip.erasers.flatMap(({ within = [] }) => within);
  if (ranges.length === 0) return [];
  const edges = [...new Set([0, chip.size, ...ranges.flatMap(({ offset, length }) => [offset, offset + length])])];
  edges.sort((one, other) => one - other);
  const worksAt = (type: Eraser, at: number): boolean =>
    chip.erasers
      .filter(({ opcode, size }) => opcode === type.opcode && size === type.size)
      .some(({ within }) => within?.some(({ offset, length }) => at >= offset && at < offset + length) ?? true);
  const regions = edges.slice(1).map((end, index) => {
    const start = edges[index] ?? 0;
    const types = eraseTypes(chip).reduce((bits, type, bit) => bits | (Number(worksAt(type, start)) << bit), 0);
    return dword([0, 4, types], [8, 24, (end - start) / 256 - 1]);
  });
  return [dword([8, 8, 0], [16, 8, regions.length - 1]), ...regions];
}

function fourByteTable(chip: NorChip): number[] {
  if (!chip.addressing?.opcodes) return [];
  const opcodes = [...(chip.io?.reads ?? []), ...(chip.io?.programs ?? [])].map(({ opcode }) => opcode);
  const types = [0, 1, 2, 3].map((index) => eraseTypes(chip)[index]?.opcode4);
  const supported = [
    ...[true, true, ...[0x3b, 0xbb, 0x6b, 0xeb].map((opcode) => opcodes.includes(opcode))],
    ...[true, ...[0x32, 0x38].map((opcode) => opcodes.includes(opcode))],
    ...types.map((opcode) => opcode !== undefined),
  ];
  return [
    dword([0, 25, supported.reduce((bits, yes, bit) => bits | (Number(yes) << bit), 0)]),
    dword(...types.map((opcode, index) => [8 * index, 8, opcode ?? 0xff] as const)),
  ];
}

function rpmcTable({ rpmc }: NorChip): number[] {
  if (!rpmc) return [];
  const { request, increment } = rpmc.times;
  const delay = (micros: number, scale: number): number => countAndUnit(micros / scale + 1, 5, [1, 16, 128, 1000]);
  return [
    dword([0, 3, 0], [4, 4, rpmc.counters - 1], [8, 8, rpmc.command], [16, 8, rpmc.result], [24, 4, 0]),
    dword([0, 7, delay(request.max, 1)], [8, 7, delay(increment.typical, 1)], [16, 7, delay(increment.max, 1000)]),
  ];
}
