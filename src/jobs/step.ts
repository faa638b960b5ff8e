import type { FlashChip } from '../programmer/flash-chip.js';
import type { Spot } from './spot.js';

/** The identified dies of one unit. */
export type Dies = (die: number) => FlashChip;

export interface StepSummary {
  readonly action: 'image' | 'data' | 'otp-write' | 'registers' | 'otp-lock' | 'protect';
  readonly die: number;
  /** As "write boot.bin at 0x000000-0x00ffff". It never holds a value. */
  readonly description: string;
}

/** A change beyond the array, which has passed its checks. */
export interface Setting extends StepSummary {
  readonly spot: Spot;
  apply(): Promise<unknown>;
}
