import { V3_3 } from '../nor/voltages.js';
import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';

export const fudan: Vendor = {
  vendor: 'Fudan',
  nand: [{ name: 'FM25S01A', jedecId: 'a1e4', size: 128 * MiB, voltage: V3_3, family: 'fm25s', sources: ['u-boot', 'ufprog', 'rkflash'] }],
};
