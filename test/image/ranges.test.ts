import fc from 'fast-check';
import { expect, test } from 'vitest';
import { differingRanges } from '../../src/image/bytes.js';
import { bytesAt, overlayImages } from '../../src/image/image.js';
import { mergeRanges, splitRange, subtractRanges } from '../../src/image/ranges.js';

const ranges = fc.array(fc.record({ offset: fc.nat(60), length: fc.nat(20) }), { maxLength: 6 });
const addresses = (list) => list.flatMap(({ offset, length }) => Array.from({ length }, (_, index) => offset + index));
const sortedSet = (list) => [...new Set(addresses(list))].sort((a, b) => a - b);

test('merging and subtracting agree with sets of addresses', () => {
  fc.assert(
    fc.property(ranges, ranges, (some, holes) => {
      expect(addresses(mergeRanges(some))).toEqual(sortedSet(some));
      const rest = sortedSet(some).filter((address) => !addresses(holes).includes(address));
      expect(addresses(subtractRanges(some, holes))).toEqual(rest);
    }),
    { numRuns: 500 },
  );
});

test('a range is cut at multiples of the size, not at steps from its start', () => {
  expect([...splitRange({ offset: 250, length: 300 }, 256)]).toEqual([
    { offset: 250, length: 6 },
    { offset: 256, length: 256 },
    { offset: 512, length: 38 },
  ]);
});

test('the lower image shows only through the gaps of the upper', () => {
  const image = overlayImages([{ offset: 2, data: Buffer.from('aaaaaa') }], [{ offset: 4, data: Buffer.from('BB') }]);
  expect(Buffer.from(bytesAt(image, { offset: 2, length: 6 })).toString()).toBe('aaBBaa');
});

test('differences are given as exact runs', () => {
  expect(differingRanges(Buffer.from('abcdef'), Buffer.from('XbcYYY'), 100)).toEqual([
    { offset: 100, length: 1 },
    { offset: 103, length: 3 },
  ]);
});
