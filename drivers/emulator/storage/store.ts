import type { Cells } from '../die.js';

/** All that there is to know of a chip, but for its cells. */
export interface ChipState {
  /** In hex. */
  readonly uniqueId: string;
  readonly activeDie: number;
  readonly dies: readonly unknown[];
}

/** Where a chip is kept. */
export interface ChipStore {
  /** Absent for a chip fresh from the factory. */
  readonly saved?: ChipState;
  cells(die: number, size: number): Cells;
  /** Says that `state` would now give something else. */
  changed(state: () => ChipState): void;
}
