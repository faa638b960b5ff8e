import { type Duration, KiB, micros, millis } from '../../../chips/schema/common.js';
import type { NorChip } from '../../../chips/schema/nor.js';

// Where an entry does not know a time, these stand in: the middle of what datasheets give.

export function programTime({ programTime, programming }: NorChip): Duration {
  return programTime ?? (programming ? micros(10, 20) : micros(700, 3000));
}

export function eraseTime(size: number, known?: Duration): Duration {
  const typical = 40 + (2 * size) / KiB;
  return known ?? millis(typical, 5 * typical);
}

export function registerWriteTime(chip: NorChip): Duration {
  return chip.registerWriteTime ?? millis(5, 15);
}
