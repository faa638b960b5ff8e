import { readSync, writeSync } from 'node:fs';
import type { Cells } from '../die.js';
import { BLOCK, forEachBlock, part } from './blocks.js';
import type { Flushable, WriteBehind } from './write-behind.js';

const CACHED_BLOCKS = 8;

export interface CellFile {
  readonly fd: number;
  /** Where the cells begin. */
  readonly start: number;
  /** Every bit is stored inverted, so that the holes of a sparse file are blank cells. */
  readonly inverted: boolean;
}

/** Cells in a file, of which only a few blocks are in memory. */
export class FileCells implements Cells, Flushable {
  /** Oldest first. */
  private readonly cache = new Map<number, Uint8Array>();
  private readonly blank = new Uint8Array(BLOCK).fill(0xff);
  private dirty: { readonly number: number; readonly block: Uint8Array; start: number; end: number } | undefined;

  constructor(
    readonly size: number,
    private readonly file: CellFile,
    private readonly writer: WriteBehind,
  ) {}

  read(offset: number, target: Uint8Array): void {
    forEachBlock(offset, target.length, (number, start, end, done) => {
      target.set(this.load(number).subarray(start, end), done);
    });
  }

  write(offset: number, data: Uint8Array): void {
    forEachBlock(offset, data.length, (number, start, end, done) => {
      this.change(number, start, end).set(part(data, done, end - start), start);
    });
  }

  erase(offset: number, length: number): void {
    forEachBlock(offset, length, (number, start, end) => {
      const isBlank = Buffer.compare(this.load(number).subarray(start, end), this.blank.subarray(start, end)) === 0;
      if (!isBlank) this.change(number, start, end).fill(0xff, start, end);
    });
  }

  flush(): void {
    if (!this.dirty) return;
    const { number, block, start, end } = this.dirty;
    this.dirty = undefined;
    const stored = this.file.inverted ? invert(block.slice()) : block;
    for (let at = start; at < end;) {
      at += writeSync(this.file.fd, stored, at, end - at, this.file.start + number * BLOCK + at);
    }
  }

  private change(number: number, start: number, end: number): Uint8Array {
    if (this.dirty?.number !== number) this.flush();
    this.writer.defer(this);
    const dirty = (this.dirty ??= { number, block: this.load(number), start, end });
    dirty.start = Math.min(dirty.start, start);
    dirty.end = Math.max(dirty.end, end);
    return dirty.block;
  }

  private load(number: number): Uint8Array {
    let block = this.cache.get(number);
    if (block) return block;
    block = this.evict() ?? new Uint8Array(BLOCK);
    readSync(this.file.fd, block, 0, BLOCK, this.file.start + number * BLOCK);
    this.cache.set(number, this.file.inverted ? invert(block) : block);
    return block;
  }

  /** Gives up the oldest clean block for reuse, if the cache is full. */
  private evict(): Uint8Array | undefined {
    if (this.cache.size < CACHED_BLOCKS) return undefined;
    const [number, block] = [...this.cache].find(([cached]) => cached !== this.dirty?.number) ?? [];
    if (number !== undefined) this.cache.delete(number);
    return block;
  }
}

function invert(block: Uint8Array): Uint8Array {
  const words = new Int32Array(block.buffer);
  for (let index = 0; index < words.length; index++) words[index] = ~(words[index] ?? 0);
  return block;
}
