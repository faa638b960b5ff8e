import type { Vendor } from '../schema/chip.js';
import { MiB } from '../schema/common.js';
import { V3_3 } from './voltages.js';

export const intel: Vendor = {
  vendor: 'Intel',
  nor: [
    { name: '25F160S33B8', aliases: ['QB25F160S33B'], jedecId: '898911', size: 2 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: '25F320S33B8', aliases: ['QB25F320S33B'], jedecId: '898912', size: 4 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: '25F640S33B8', aliases: ['QB25F640S33B'], jedecId: '898913', size: 8 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: '25F160S33T8', aliases: ['QB25F160S33T'], jedecId: '898915', size: 2 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: '25F320S33T8', aliases: ['QB25F320S33T'], jedecId: '898916', size: 4 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: '25F640S33T8', aliases: ['QB25F640S33T'], jedecId: '898917', size: 8 * MiB, voltage: V3_3, family: 's33', sources: ['flashrom', 'ufprog'] },
  ],
};
