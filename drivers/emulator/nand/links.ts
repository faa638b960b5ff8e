const ENABLED = 0x8000;
const INVALID = 0x4000;

export interface Link {
  readonly logical: number;
  readonly physical: number;
}

/** The bad-block look-up table. Entries are never freed: a later link for a block makes the earlier one invalid. */
export class LinkTable {
  constructor(
    private readonly capacity: number,
    readonly links: Link[],
  ) {}

  get full(): boolean {
    return this.capacity > 0 && this.links.length >= this.capacity;
  }

  resolve(block: number): number {
    return this.current(block)?.physical ?? block;
  }

  /** As A5h gives it. */
  encode(): Uint8Array {
    const table = new DataView(new ArrayBuffer(4 * this.capacity));
    this.links.forEach((link, index) => {
      table.setUint16(4 * index, link.logical | ENABLED | (link === this.current(link.logical) ? 0 : INVALID));
      table.setUint16(4 * index + 2, link.physical);
    });
    return new Uint8Array(table.buffer);
  }

  private current(block: number): Link | undefined {
    return this.links.findLast((link) => link.logical === block);
  }
}
