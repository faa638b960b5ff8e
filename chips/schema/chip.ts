import type { NandChip, NandEntry } from './nand.js';
import type { NorChip, NorEntry } from './nor.js';
import type { Register } from './registers.js';

export type Die = NorChip | NandChip;

interface StackDie {
  /** The name of the die's own entry. */
  readonly chip: string;
  /** The IDs that it may give in this package, the usual one first. */
  readonly jedecIds: readonly string[];
  /** In place of the die's own, where it powers up otherwise in this package. */
  readonly registers?: readonly Register[];
}

/** Dies behind one chip select, chosen with C2h. */
export interface StackEntry {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly dies: readonly StackDie[];
  readonly sources?: readonly string[];
}

export interface StackedChip extends Omit<StackEntry, 'dies'> {
  readonly kind: 'stack';
  readonly vendor: string;
  /** Each `chip` carries the first of its `jedecIds`. */
  readonly dies: readonly { readonly chip: Die; readonly jedecIds: readonly string[] }[];
}

export type Chip = Die | StackedChip;

/** A vendor's file. */
export interface Vendor {
  readonly vendor: string;
  readonly nor?: readonly NorEntry[];
  readonly nand?: readonly NandEntry[];
  readonly stacks?: readonly StackEntry[];
}
