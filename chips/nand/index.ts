import type { Vendor } from '../schema/chip.js';

export const nandVendors: readonly Vendor[] = [];
