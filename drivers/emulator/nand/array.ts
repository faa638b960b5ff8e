import type { NandChip } from '../../../chips/schema/nand.js';
import type { Cells, DieContext } from '../die.js';
import { PageEcc, type EccOutcome } from './page-ecc.js';

const ERASED = 0xff;

/**
 * The cells, by physical page. OTP pages are numbered on from the last page of the array.
 * The store holds each page's data, spare area and any hidden parity, then a byte that counts its programs down from FF.
 */
export class NandArray {
  readonly pages: number;
  /** A page as the host can see it: data and spare area. */
  readonly rawSize: number;
  private readonly stride: number;
  private readonly cells: Cells;
  private readonly ecc: PageEcc | undefined;
  private readonly stored: Uint8Array;
  private readonly wanted: Uint8Array;
  private readonly counter = new Uint8Array(1);

  constructor(
    private readonly chip: NandChip,
    private readonly context: DieContext,
  ) {
    this.ecc = chip.ecc && new PageEcc(chip, chip.ecc);
    this.pages = chip.size / chip.pageSize;
    this.rawSize = chip.pageSize + chip.spareSize;
    this.stored = new Uint8Array(this.rawSize + (this.ecc?.hiddenSize ?? 0));
    this.wanted = new Uint8Array(this.stored.length);
    this.stride = this.stored.length + 1;
    this.cells = context.cells((this.pages + (chip.otp?.pages ?? 0)) * this.stride);
  }

  read(page: number, cache: Uint8Array, withEcc: boolean): EccOutcome {
    const stored = this.fetch(page);
    this.disturb(page, stored);
    const outcome = withEcc ? (this.ecc?.correct(stored) ?? 0) : 0;
    cache.set(stored.subarray(0, this.rawSize));
    return outcome;
  }

  /** Only clears bits. Of its first `unfinished` bytes, only some of the bits take. */
  program(page: number, cache: Uint8Array, withEcc: boolean, unfinished = 0): void {
    const { wanted } = this;
    wanted.set(cache);
    // Hidden parity cannot come from the host, so a raw copy of a page would be unreadable without this.
    if (withEcc || this.ecc?.hiddenSize) this.ecc?.addParity(wanted);
    const stuck = (this.context.faults.stuck ?? -1) - page * this.chip.pageSize;
    if (stuck >= 0 && stuck < this.chip.pageSize) wanted[stuck] = ERASED;
    const stored = this.fetch(page);
    for (let column = 0; column < wanted.length; column++)
      wanted[column] = (wanted[column] ?? ERASED) & (stored[column] ?? ERASED);
    if (unfinished) wanted.set(this.context.random.between(stored.subarray(0, unfinished), wanted));
    this.cells.write(page * this.stride, wanted);
  }

  erase(block: number): void {
    const { pagesPerBlock } = this.chip;
    this.cells.erase(block * pagesPerBlock * this.stride, pagesPerBlock * this.stride);
  }

  halfErase(block: number): void {
    const { pagesPerBlock } = this.chip;
    const erased = this.wanted.fill(ERASED);
    for (let page = block * pagesPerBlock; page < (block + 1) * pagesPerBlock; page++) {
      this.cells.write(page * this.stride, this.context.random.between(this.fetch(page), erased));
    }
  }

  /** Notes a program, and gives the page's count since the last erase. */
  countProgram(page: number): number {
    const programs = Math.min(ERASED, this.programsOf(page) + 1);
    this.cells.write(page * this.stride + this.stored.length, Uint8Array.of(ERASED - programs));
    return programs;
  }

  /** Whether a later page of the same block has been programmed. OTP pages have no order. */
  isOutOfOrder(page: number): boolean {
    for (let later = page + 1; later < this.pages && later % this.chip.pagesPerBlock !== 0; later++) {
      if (this.programsOf(later) > 0) return true;
    }
    return false;
  }

  /** The factory's marker: the first byte of the block's data and of its spare area, with no parity to match. */
  markBad(block: number): void {
    const start = block * this.chip.pagesPerBlock * this.stride;
    for (const column of [0, this.chip.pageSize]) this.cells.write(start + column, Uint8Array.of(0));
  }

  peek(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const { page, column, from, to } of this.spans(offset, length))
      this.cells.read(page * this.stride + column, bytes.subarray(from, to));
    return bytes;
  }

  /** The pages get parity to match. */
  poke(offset: number, data: Uint8Array): void {
    for (const { page, column, from, to } of this.spans(offset, data.length)) {
      const stored = this.fetch(page);
      stored.set(data.subarray(from, to), column);
      this.ecc?.addParity(stored);
      this.cells.write(page * this.stride, stored);
    }
  }

  private *spans(
    offset: number,
    length: number,
  ): Generator<{ page: number; column: number; from: number; to: number }> {
    const { pageSize } = this.chip;
    for (let from = 0; from < length;) {
      const column = (offset + from) % pageSize;
      const to = Math.min(length, from + pageSize - column);
      yield { page: Math.floor((offset + from) / pageSize), column, from, to };
      from = to;
    }
  }

  private programsOf(page: number): number {
    this.cells.read(page * this.stride + this.stored.length, this.counter);
    return ERASED - (this.counter[0] ?? ERASED);
  }

  private fetch(page: number): Uint8Array {
    this.cells.read(page * this.stride, this.stored);
    return this.stored;
  }

  /** Injected errors hit the same bits of the first sector on every read, so that raw reads agree with each other. */
  private disturb(page: number, stored: Uint8Array): void {
    const { ecc, bitflip } = this.context.faults;
    const correctable = bitflip?.includes(page) ? 1 : 0;
    const errors = ecc?.includes(page) ? (this.chip.ecc?.strength ?? 0) + 1 : correctable;
    for (let error = 0; error < errors; error++) {
      const column = (page + 37 * error) % 256;
      stored[column] = (stored[column] ?? ERASED) ^ (1 << ((page + error) % 8));
    }
  }
}
