import type { Vendor } from '../schema/chip.js';
import { issi } from './issi.js';
import { winbond } from './winbond.js';

export const norVendors: readonly Vendor[] = [winbond, issi];
