import type { RangeProtection } from '../../../chips/schema/protection.js';
import type { Register } from '../../../chips/schema/registers.js';
import { blockLocked, lockedByRegister } from './block-locks.js';
import type { NorCore } from './core.js';

/** Whether any byte of the range is protected. */
export function isProtected(core: NorCore, offset: number, length: number): boolean {
  const { range, blockLocks, lockRegister, sectorUnlock } = core.chip.protection ?? {};
  if (lockRegister && lockedByRegister(core, offset, length)) return true;
  if (blockLocks && (blockLocks.enabledBy === undefined || core.registers.get(blockLocks.enabledBy))) {
    return blockLocked(core, blockLocks, offset, length);
  }
  const open = core.modes.unlockedSector;
  if (sectorUnlock && open !== undefined && offset >= open && offset + length <= open + sectorUnlock.sectorSize) {
    return false;
  }
  return range !== undefined && inProtectedRange(core, range, offset, length);
}

/** The bits draw a line across the array, and protect one side of it. */
function inProtectedRange(core: NorCore, range: RangeProtection, offset: number, length: number): boolean {
  const { registers, chip } = core;
  const signed = protectedLength(core, range);
  const bytes = Math.min(Math.abs(signed), chip.size);
  const fromBottom = (range.bottom === true || registers.get(range.bottom) === 1) !== signed < 0;
  const line = fromBottom ? bytes : chip.size - bytes;
  const below = fromBottom !== (registers.get(range.complement) === 1);
  return below ? offset < line : offset + length > line;
}

function protectedLength({ registers, chip }: NorCore, range: RangeProtection): number {
  const level = range.level.reduce((sum, field, bit) => sum + (registers.get(field) << bit), 0);
  const table = registers.get(range.sectors?.field) ? range.sectors?.lengths : range.lengths;
  if (table) return typeof table[level] === 'number' ? table[level] : chip.size;
  if (level === 0) return 0;
  if (level === 2 ** range.level.length - 1) return chip.size;
  return Math.max(range.smallest, chip.size / (range.divisor ?? Infinity)) * 2 ** (level - 1);
}

/** Whether a lock holds the register against writes. */
export function isHeld({ chip, registers, state, context }: NorCore, register: Register): boolean {
  const locks = chip.protection?.registerLocks;
  if (!locks || locks.holds?.includes(register.name) === false) return false;
  const pinHolds = context.faults.wp === 'low' && !registers.get(locks.pinDisabledBy) && registers.matches(locks.pin);
  const forGood = locks.permanentPrefix ? state.lockedForGood : registers.matches(locks.permanent);
  return pinHolds || forGood || registers.matches(locks.power);
}

/** At power-up, with the registers loaded: the bits of a lock that lasts until power-off clear themselves. */
export function releasePowerLock({ chip, registers, state }: NorCore): void {
  const power = chip.protection?.registerLocks?.power;
  if (!power || state.lockedForGood || !registers.matches(power)) return;
  for (const field of Object.keys(power)) {
    registers.set(field, 0, 'lasting');
    registers.set(field, 0, 'present');
  }
}
