import type { NorTraits } from '../../schema/nor.js';

export const issiSheetFamilies: Readonly<Record<string, NorTraits>> = {};
