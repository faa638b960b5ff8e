import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const winbond: Vendor = {
  vendor: 'Winbond',
  nor: [{ name: 'W25Q32JV', jedecId: 'ef4016', deviceId: 0x15, size: 4 * MiB, voltage: [2.7, 3.6], family: 'w25q32jv', sources: ['datasheet'] }],
};
