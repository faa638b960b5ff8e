import { splitRange } from '../image/ranges.js';
import type { Link } from '../link/link.js';
import { readSfdp, type Sfdp } from '../sfdp/sfdp.js';

/** Bytes of a chip's SFDP space, which takes three address bytes and eight dummy clocks in every address mode. */
export async function readSfdpBytes(link: Link, address: number, length: number): Promise<Uint8Array> {
  const pieces = [...splitRange({ offset: address, length }, Math.min(256, link.limits.maxRead))];
  const operations = pieces.map((piece) => ({
    opcode: 0x5a,
    address: { value: piece.offset, bytes: 3 },
    dummyClocks: 8,
    read: piece.length,
  }));
  return Buffer.concat(await link.confirmAll(operations));
}

/** `undefined` if the chip has none. Throws `bad-sfdp` if it is damaged. */
export function readChipSfdp(link: Link): Promise<Sfdp | undefined> {
  return readSfdp(
    (address, length) => readSfdpBytes(link, address, length),
    async ({ opcode, address, addressBytes, dummyClocks }) =>
      (await link.confirm({ opcode, address: { value: address, bytes: addressBytes }, dummyClocks, read: 1 }))[0] ??
      0xff,
  );
}
