export interface RegisterField {
  /** The lowest bit. */
  readonly bit: number;
  /** 1 when absent. */
  readonly width?: number;
  /**
   * Freely writable when absent. `status` is set by the chip as it works, `fixed` never changes,
   * and a `one-time` bit can be set but never cleared.
   */
  readonly access?: 'status' | 'fixed' | 'one-time';
}

/** One way to write a register. */
export interface RegisterWrite {
  /** The command that must come first: 06h, or 50h for a volatile write. */
  readonly enable?: number;
  readonly opcode: number;
  /** The registers whose values follow the opcode, in order. Just this one when absent. */
  readonly carries?: readonly string[];
}

export interface Register {
  readonly name: string;
  /** The opcode that reads it. */
  readonly read: number;
  /** A byte that follows the read and write opcodes, as on NAND. */
  readonly address?: number;
  /** 1 when absent. Wider registers go least significant byte first. */
  readonly bytes?: number;
  /** Forms that outlast a power cycle. The host uses the first; the chip takes them all. */
  readonly write?: readonly RegisterWrite[];
  /** Forms that last until power-off or reset. */
  readonly volatileWrite?: readonly RegisterWrite[];
  /** `read` gives the lasting copy, so a volatile write does not show. */
  readonly readsLasting?: boolean;
  /** The datasheet also calls each bit by this and its number, as P3. */
  readonly bitPrefix?: string;
  /** As the part leaves the factory, or powers up if it has no lasting form. 0 when absent. */
  readonly initial?: number;
  /** By their datasheet names, which are unique within a chip. */
  readonly fields: Readonly<Record<string, RegisterField>>;
}

/** Field names with values. */
export type FieldValues = Readonly<Record<string, number>>;
