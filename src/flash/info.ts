import type { Die } from '../../chips/schema/chip.js';
import type { ChipInfo } from './flash.js';

export function chipInfo({ name, vendor, jedecId, kind, size }: Die): ChipInfo {
  return { name, vendor, jedecId, kind, size };
}
