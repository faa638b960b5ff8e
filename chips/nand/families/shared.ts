import type { CacheRead, NandTraits } from '../../schema/nand.js';
import type { Register } from '../../schema/registers.js';

const GET_FEATURE = 0x0f;
const SET_FEATURE = 0x1f;

export const READS: readonly CacheRead[] = [
  { mode: '1-1-1', opcode: 0x03, dummyClocks: 8 },
  { mode: '1-1-1', opcode: 0x0b, dummyClocks: 8 },
  { mode: '1-1-2', opcode: 0x3b, dummyClocks: 8 },
];

export const QUAD_READS: readonly CacheRead[] = [...READS, { mode: '1-1-4', opcode: 0x6b, dummyClocks: 8 }];

/** 2048 + 64 bytes a page, and all blocks locked at power-up. */
export const USUAL = {
  idStyle: 'dummy',
  pageSize: 2048,
  spareSize: 64,
  pagesPerBlock: 64,
  reads: READS,
  protection: { lockedAtPowerUp: true },
} as const;

/** A spare area of 128 bytes whose second half is parity. */
export const SPARE_128 = { spareSize: 128, parity: [{ offset: 64, length: 64 }] };

/** The same on 4 KiB pages. */
export const PAGE_4K = { pageSize: 4096, spareSize: 256, parity: [{ offset: 128, length: 128 }] };

/** The unique ID and the parameter page, ahead of the user's OTP pages. */
export const FACTORY_PAGES = { uniqueIdPage: 0, parameterPage: 1 };

export const OTP_FIELDS: Register['fields'] = { OTP_EN: { bit: 6 }, OTP_PRT: { bit: 7, access: 'one-time' } };

export function otpPages(firstPage: number, pages: number): Required<Pick<NandTraits, 'otp'>> {
  return { otp: { firstPage, pages, lock: 'OTP_PRT' } };
}

export function feature(name: string, address: number, initial: number, fields: Register['fields']): Register {
  return { name, read: GET_FEATURE, address, volatileWrite: [{ opcode: SET_FEATURE }], initial, fields };
}

/** C0h. Its low four bits are the same on every part. */
export function status(name: string, fields: Register['fields']): Register {
  const all = { BUSY: { bit: 0 }, WEL: { bit: 1 }, 'E-FAIL': { bit: 2 }, 'P-FAIL': { bit: 3 }, ...fields };
  const readOnly = Object.entries(all).map(([field, place]) => [field, { ...place, access: 'status' }] as const);
  return { name, read: GET_FEATURE, address: 0xc0, fields: Object.fromEntries(readOnly) };
}

/** A0h where the meaning of its bits is not known: zero unlocks everything. */
export function opaqueLock(initial = 0x38): Register {
  return feature('PROTECTION', 0xa0, initial, { LOCK: { bit: 0, width: 8 } });
}

/** A0h, B0h with ECC on at power-up, and C0h with an ECC field of this width from bit 4. */
export function registers(lock: Register, eccWidth: number, configuration = OTP_FIELDS): Register[] {
  return [lock, feature('CONFIGURATION', 0xb0, 0x10, { ECC_EN: { bit: 4 }, ...configuration }), status('STATUS', { ECCS: { bit: 4, width: eccWidth } })];
}

/** The same range in each sector's share of the spare area. */
export function perSector(offset: number, length: number, stride = 16, sectors = 4): NonNullable<NandTraits['parity']> {
  return Array.from({ length: sectors }, (_, sector) => ({ offset: offset + sector * stride, length }));
}
