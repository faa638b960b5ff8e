import type { NandTraits } from '../../schema/nand.js';

export const nandFamilies: Readonly<Record<string, NandTraits>> = {};
