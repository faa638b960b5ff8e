import { expect, test } from 'vitest';
import { ChipDatabase } from '../../src/database/database.js';
import { bench, MiB } from '../nor-features/bench.js';

const distinct = new Map(
  new ChipDatabase().dies
    .filter(({ kind, protection, size }) => kind === 'nor' && protection?.range && size <= 16 * MiB)
    .map((chip) => [JSON.stringify([chip.size, chip.protection, chip.registers]), chip]),
);

test.each([...distinct.values()])('$name protects what it lists, and is cleared again', async (entry) => {
  const { protection, isWritable, chip } = bench(entry);
  const ranges = await protection.list();
  const range = ranges[Math.floor(ranges.length / 3)];
  const end = range.offset + range.length;
  expect((await protection.set(range, { irreversible: true })).ranges).toEqual([range]);
  for (const at of [range.offset - 1, range.offset, end - 1, end].filter((edge) => edge >= 0 && edge < entry.size)) {
    expect(await isWritable(at), `byte ${at}`).toBe(at < range.offset || at >= end);
  }
  await protection.clear();
  expect(await isWritable(range.offset)).toBe(true);
  expect(chip.counters.breaches).toEqual([]);
});
