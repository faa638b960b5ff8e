/** Most sources give only the nominal supply. These are the ranges usual for it. */
export const V3_3 = [2.7, 3.6] as const;
export const V1_8 = [1.7, 1.95] as const;
