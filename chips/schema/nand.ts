import type { Duration, Identity } from './common.js';
import type { ProtectionScheme } from './protection.js';
import type { Register } from './registers.js';

/** How the status register (C0h) reports on-die ECC. */
export interface EccStatus {
  readonly bit: number;
  /** The meaning of each value of the field, from 0. Its length gives the field's width. */
  readonly codes: readonly ('clean' | 'corrected' | 'failed')[];
  /** Bits that can be corrected in each sector. */
  readonly strength: number;
  readonly sectorSize: number;
}

/** What a family gives its members. An entry may replace any of it. What is absent is not known, or not there. */
export interface NandTraits {
  /** Whether a dummy or address byte comes between 9Fh and the ID. */
  readonly idStyle: 'dummy' | 'bare';
  readonly pageSize: number;
  readonly spareSize: number;
  readonly pagesPerBlock: number;
  /** The column bit that carries bit 0 of the block number on two-plane parts. */
  readonly planeBit?: number;
  /** Cache reads take a dummy byte before the column as well. */
  readonly dummyBeforeColumn?: boolean;
  /** Several dies in one address space, chosen by this bit of register D0h. */
  readonly dies?: { readonly count: number; readonly selectBit: number };
  /** Absent where the part has no on-die ECC. */
  readonly ecc?: EccStatus;
  /** The ranges of the spare area that the chip fills with parity while ECC is on. */
  readonly parity?: readonly { readonly offset: number; readonly length: number }[];
  /** The ranges of the spare area that hold user bytes and that ECC covers. */
  readonly coveredSpare?: readonly { readonly offset: number; readonly length: number }[];
  /** How many of a block's first pages may carry the factory's bad-block marker. 1 when absent. */
  readonly markerPages?: number;
  /** Programs that a page may take between erases. 1 when absent. */
  readonly partialPrograms?: number;
  readonly maxClock?: number;
  readonly times?: Readonly<Record<'read' | 'readWithoutEcc' | 'program' | 'erase', Duration>>;
  /** A0h, B0h, C0h and any more. ECC is enabled by B0h bit 4 and OTP access by bit 6, whatever their names. */
  readonly registers: readonly Register[];
  /** The field that chooses buffered (1) or continuous (0) reads. */
  readonly bufferField?: string;
  readonly protection?: ProtectionScheme;
  /** Pages seen while OTP access is on. `lock` names the field that freezes them. */
  readonly otp?: { readonly firstPage: number; readonly pages: number; readonly lock: string };
  readonly uniqueIdPage?: number;
  readonly parameterPage?: number;
  /** Entries in the bad-block link table (A1h, A5h). */
  readonly links?: number;
}

export interface NandEntry extends Identity, Partial<NandTraits> {
  readonly family: string;
}

/** An entry with its family filled in. */
export interface NandChip extends Identity, NandTraits {
  readonly kind: 'nand';
  readonly vendor: string;
  readonly family: string;
}
