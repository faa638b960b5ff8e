/** Cells are held and cached in blocks of this size. */
export const BLOCK = 64 * 1024;

/** Visits each part of a range that lies within one block. `done` counts the bytes of the range before that part. */
export function forEachBlock(
  offset: number,
  length: number,
  visit: (block: number, start: number, end: number, done: number) => void,
): void {
  for (let done = 0; done < length;) {
    const start = (offset + done) % BLOCK;
    const end = Math.min(BLOCK, start + length - done);
    visit(Math.floor((offset + done) / BLOCK), start, end, done);
    done += end - start;
  }
}

/** Most writes lie within one block, and need no view of their own. */
export function part(data: Uint8Array, start: number, length: number): Uint8Array {
  return length === data.length ? data : data.subarray(start, start + length);
}
