import type { Cells } from '../die.js';
import { BLOCK, forEachBlock, part } from './blocks.js';

/** A blank block takes no memory. */
export class MemoryCells implements Cells {
  private readonly blocks = new Map<number, Uint8Array>();

  constructor(readonly size: number) {}

  read(offset: number, target: Uint8Array): void {
    forEachBlock(offset, target.length, (number, start, end, done) => {
      const block = this.blocks.get(number);
      if (block) target.set(block.subarray(start, end), done);
      else target.fill(0xff, done, done + end - start);
    });
  }

  write(offset: number, data: Uint8Array): void {
    forEachBlock(offset, data.length, (number, start, end, done) => {
      const block = this.blocks.get(number) ?? new Uint8Array(BLOCK).fill(0xff);
      block.set(part(data, done, end - start), start);
      this.blocks.set(number, block);
    });
  }

  erase(offset: number, length: number): void {
    forEachBlock(offset, length, (number, start, end) => {
      if (end - start === BLOCK) this.blocks.delete(number);
      else this.blocks.get(number)?.fill(0xff, start, end);
    });
  }
}
