import { totalLength, type ByteRange } from '../image/ranges.js';
import type { AccessOptions, Progress } from './flash.js';

/** Counts one phase's bytes, and reports them. */
export class ProgressMeter {
  private readonly total: number;
  private done = 0;

  constructor(
    private readonly options: AccessOptions,
    private readonly phase: Progress['phase'],
    work: readonly ByteRange[] | number,
  ) {
    this.total = typeof work === 'number' ? work : totalLength(work);
    this.advance(0);
  }

  /** Work that has to be done again never takes it past the total. */
  advance(bytes: number): void {
    this.done = Math.min(this.total, this.done + bytes);
    if (this.total > 0)
      this.options.onProgress?.({ phase: this.phase, done: Math.round(this.done), total: this.total });
  }

  finish(): void {
    if (this.done < this.total) this.advance(this.total);
  }
}
