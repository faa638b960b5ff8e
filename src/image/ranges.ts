export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

export function endOf(range: ByteRange): number {
  return range.offset + range.length;
}

export function totalLength(ranges: readonly ByteRange[]): number {
  return ranges.reduce((sum, range) => sum + range.length, 0);
}

export function intersect(a: ByteRange, b: ByteRange): ByteRange | undefined {
  const offset = Math.max(a.offset, b.offset);
  const length = Math.min(endOf(a), endOf(b)) - offset;
  return length > 0 ? { offset, length } : undefined;
}

/** Sorted, with ranges that touch or overlap joined, and empty ones dropped. */
export function mergeRanges(ranges: readonly ByteRange[]): ByteRange[] {
  const merged: { offset: number; length: number }[] = [];
  for (const { offset, length } of ranges.toSorted((a, b) => a.offset - b.offset)) {
    const last = merged.at(-1);
    if (last && offset <= endOf(last)) last.length = Math.max(last.length, offset + length - last.offset);
    else if (length > 0) merged.push({ offset, length });
  }
  return merged;
}

/** The parts of `ranges` that lie in none of `holes`. */
export function subtractRanges(ranges: readonly ByteRange[], holes: readonly ByteRange[]): ByteRange[] {
  const gaps = mergeRanges(holes);
  const rest: ByteRange[] = [];
  let next = 0;
  for (const range of mergeRanges(ranges)) {
    let at = range.offset;
    for (let gap = gaps[next]; gap && gap.offset < endOf(range); gap = gaps[++next]) {
      if (gap.offset > at) rest.push({ offset: at, length: gap.offset - at });
      at = Math.max(at, endOf(gap));
      if (at > endOf(range)) break;
    }
    if (at < endOf(range)) rest.push({ offset: at, length: endOf(range) - at });
  }
  return rest;
}

/** Cuts a range at every multiple of `size`. */
export function* splitRange(range: ByteRange, size: number): Generator<ByteRange> {
  for (let offset = range.offset; offset < endOf(range);) {
    const length = Math.min(size - (offset % size), endOf(range) - offset);
    yield { offset, length };
    offset += length;
  }
}
