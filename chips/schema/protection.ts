import type { FieldValues } from './registers.js';

/** A range at one end of the array, chosen by register fields. Strings here are field names. */
export interface RangeProtection {
  /** The bits of the level, least significant first. Level 0 protects nothing, and all ones the whole array. */
  readonly level: readonly string[];
  /** Level 1 protects `max(smallest, size / divisor)` bytes. Each further level doubles that, up to the whole array. */
  readonly smallest: number;
  readonly divisor?: number;
  /** Bytes protected at each level, for parts that follow no such rule. A negative length is at the other end. */
  readonly lengths?: readonly number[];
  /** Moves the range from the top to the bottom. `true` where it is always there. */
  readonly bottom?: string | true;
  /** When this field is set, `lengths` gives the bytes protected at each level; "all" is the whole array. */
  readonly sectors?: { readonly field: string; readonly lengths: readonly (number | 'all')[] };
  /** Protects the rest of the array instead. */
  readonly complement?: string;
}

/** Field values that freeze the protection registers. */
export interface RegisterLocks {
  /** While /WP is low. */
  readonly pin?: FieldValues;
  /** Until power-off. */
  readonly power?: FieldValues;
  readonly permanent?: FieldValues;
  /** Bytes sent as commands of their own ahead of the write that makes the lock permanent. */
  readonly permanentPrefix?: readonly number[];
  /** When this field is set, /WP is a data line and locks nothing. */
  readonly pinDisabledBy?: string;
  /** The registers that a lock holds. All of them when absent. */
  readonly holds?: readonly string[];
}

/** A volatile lock for each block, all set at power-up. */
export interface BlockLocks {
  /** The field that puts these in force in place of the range. They are always in force when it is absent. */
  readonly enabledBy?: string;
  readonly blockSize: number;
  /** The first and the last block are locked in sectors of this size. */
  readonly edgeSectorSize: number;
  readonly lock: number;
  readonly unlock: number;
  readonly read: number;
  readonly lockAll?: number;
  readonly unlockAll?: number;
}

/** A volatile register with a write lock for each block of the uneven erase map, all set at power-up (SST26). */
export interface LockRegister {
  readonly read: number;
  readonly write: number;
  readonly unlockAll: number;
}

/** Opens one sector at a time within the protected range (ISSI). */
export interface SectorUnlock {
  readonly sectorSize: number;
  readonly unlock: number;
  readonly lock: number;
}

export interface ProtectionScheme {
  readonly range?: RangeProtection;
  /** The range bits are volatile and come up set, so they are the chip's doing and not someone's choice. */
  readonly lockedAtPowerUp?: boolean;
  readonly registerLocks?: RegisterLocks;
  readonly blockLocks?: BlockLocks;
  readonly lockRegister?: LockRegister;
  readonly sectorUnlock?: SectorUnlock;
}
