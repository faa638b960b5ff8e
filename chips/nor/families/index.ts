import type { NorTraits } from '../../schema/nor.js';
import { issiSheetFamilies } from './issi-sheets.js';
import { winbondSheetFamilies } from './winbond-sheets.js';

export const norFamilies: Readonly<Record<string, NorTraits>> = { ...winbondSheetFamilies, ...issiSheetFamilies };
