import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const winbond: Vendor = {
  vendor: 'Winbond',
  nor: [
    { name: 'W25Q32JV', jedecId: 'ef4016', deviceId: 0x15, size: 4 * MiB, voltage: [2.7, 3.6], family: 'w25q32jv', sources: ['datasheet'] },
    { name: 'W25Q128JV', jedecId: 'ef4018', deviceId: 0x17, size: 16 * MiB, voltage: [2.7, 3.6], family: 'w25q32jv', sources: ['flashrom', 'ufprog'] },
    { name: 'W25R128JV', jedecId: 'ef4018', deviceId: 0x17, size: 16 * MiB, voltage: [2.7, 3.6], family: 'w25r128jv', sources: ['datasheet'] },
    { name: 'W25Q128FW', jedecId: 'ef6018', deviceId: 0x17, size: 16 * MiB, voltage: [1.65, 1.95], family: 'w25q128fw', sources: ['datasheet'] },
    { name: 'W25Q80RV', jedecId: 'ef7014', deviceId: 0x13, size: MiB, voltage: [2.7, 3.6], family: 'w25q80rv', sources: ['datasheet'] },
  ],
};
