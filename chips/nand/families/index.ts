import type { NandTraits } from '../../schema/nand.js';
import { winbondFamilies } from './winbond.js';

export const nandFamilies: Readonly<Record<string, NandTraits>> = { ...winbondFamilies };
