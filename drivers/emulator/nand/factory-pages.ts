import type { NandChip, NandTraits } from '../../../chips/schema/nand.js';

export const UNIQUE_ID_BYTES = 16;

const CRC_SEED = 0x4f4e;
const CRC_POLYNOMIAL = 0x8005;
/** Up to one block in fifty may be bad. */
const BAD_BLOCKS_PER_1024 = 20;

/** Sixteen copies of the ID, each followed by its complement. */
export function uniqueIdPage(id: Uint8Array): Uint8Array {
  return repeat(Uint8Array.of(...id, ...id.map((byte) => ~byte)), 16);
}

/** Three copies of an ONFI parameter table, laid out as in the W25N01GV sheet (7.2.27). */
export function parameterPage(chip: NandChip, times: NonNullable<NandTraits['times']>): Uint8Array {
  const table = Buffer.alloc(256);
  const units = chip.dies?.count ?? 1;
  const blocks = chip.size / chip.pageSize / chip.pagesPerBlock / units;
  table.write('ONFI', 0);
  table.writeUInt16LE(0x0002, 8); // Optional commands: cache reads.
  table.write(chip.vendor.toUpperCase().padEnd(12), 32, 12, 'latin1');
  table.write(chip.name.padEnd(20), 44, 20, 'latin1');
  table.write(chip.jedecId, 64, 1, 'hex');
  table.writeUInt32LE(chip.pageSize, 80);
  table.writeUInt16LE(chip.spareSize, 84);
  table.writeUInt32LE(chip.pagesPerBlock, 92);
  table.writeUInt32LE(blocks, 96);
  table[100] = units;
  table[102] = 1; // Bits in a cell.
  table.writeUInt16LE(Math.floor((blocks * BAD_BLOCKS_PER_1024) / 1024), 103);
  table.set([1, 6, 1], 105); // Endurance as a digit and a power of ten, then the blocks at the start that are sure to be good.
  table[110] = chip.partialPrograms ?? 1;
  table[128] = 8; // Pin capacitance in pF.
  [times.program, times.erase, times.read].forEach(({ max }, index) =>
    table.writeUInt16LE(Math.min(max, 0xffff), 133 + 2 * index),
  );
  table.writeUInt16LE(crc16(table.subarray(0, 254)), 254);
  return repeat(table, 3);
}

function crc16(bytes: Uint8Array): number {
  let crc = CRC_SEED;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? CRC_POLYNOMIAL : 0)) & 0xffff;
  }
  return crc;
}

function repeat(bytes: Uint8Array, copies: number): Uint8Array {
  return Buffer.alloc(bytes.length * copies, bytes);
}
