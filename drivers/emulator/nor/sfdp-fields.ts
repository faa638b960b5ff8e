export type Field = readonly [bit: number, width: number, value: number | boolean];

/** Bits that no field names are ones, as JESD216 has its reserved bits. */
export function dword(...fields: readonly Field[]): number {
  return fields.reduce((bits, [bit, width, value]) => {
    const mask = (2 ** width - 1) << bit;
    return ((bits & ~mask) | ((Number(value) << bit) & mask)) >>> 0;
  }, 0xffffffff);
}

/** A time as a count, less one, of the smallest unit that can hold it, with the unit's number in the bits above. */
export function countAndUnit(time: number, countBits: number, units: readonly number[]): number {
  const limit = 2 ** countBits;
  const fitting = units.findIndex((unit) => time <= unit * limit);
  const index = fitting < 0 ? units.length - 1 : fitting;
  const count = Math.min(limit, Math.max(1, Math.ceil(time / (units[index] ?? 1))));
  return index * limit + count - 1;
}
