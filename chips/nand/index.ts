import type { Vendor } from '../schema/chip.js';
import { winbond } from './winbond.js';

export const nandVendors: readonly Vendor[] = [winbond];
