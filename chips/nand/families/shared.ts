import type { NandTraits } from '../../schema/nand.js';
import type { Register } from '../../schema/registers.js';

const GET_FEATURE = 0x0f;
const SET_FEATURE = 0x1f;

export function feature(name: string, address: number, initial: number, fields: Register['fields']): Register {
  return { name, read: GET_FEATURE, address, volatileWrite: [{ opcode: SET_FEATURE }], initial, fields };
}

/** C0h. Its low four bits are the same on every part. */
export function status(name: string, fields: Register['fields']): Register {
  const all = { BUSY: { bit: 0 }, WEL: { bit: 1 }, 'E-FAIL': { bit: 2 }, 'P-FAIL': { bit: 3 }, ...fields };
  const readOnly = Object.entries(all).map(([field, place]) => [field, { ...place, access: 'status' }] as const);
  return { name, read: GET_FEATURE, address: 0xc0, fields: Object.fromEntries(readOnly) };
}

/** The same range in each sector's share of the spare area. */
export function perSector(offset: number, length: number, stride = 16, sectors = 4): NonNullable<NandTraits['parity']> {
  return Array.from({ length: sectors }, (_, sector) => ({ offset: offset + sector * stride, length }));
}
