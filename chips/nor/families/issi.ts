import { KiB } from '../../schema/common.js';
import type { NorTraits } from '../../schema/nor.js';
import { type Families, plain, with4ByteForms } from './common.js';
import { is25wp128, issiFunction, issiStatus } from './issi-sheets.js';

// The read registers, and so the dummy clocks of the wider reads, differ from one generation to the next.
const { erasers, programTime, registerWriteTime, protection, otp, uniqueId, power } = is25wp128;
const is25lq: NorTraits = { ...plain, erasers: erasers.map(({ opcode, size }) => ({ opcode, size })), registers: [issiStatus], sfdp: true };
const is25lp: NorTraits = { ...is25lq, erasers, programTime, registerWriteTime, registers: [issiStatus, issiFunction], protection, otp, uniqueId, power };

// 29h, not E9h, leaves 4-byte mode on these parts, so the mode is reached through the bank register.
const large = { erasers: with4ByteForms(erasers), addressing: { opcodes: true, extendedAddress: { read: 0x16, write: 0x17, modeBit: 7 } } };

export const issiFamilies: Families = {
  is25lq,
  is25lp,
  is25lp256: { ...is25lp, ...large },
  is25lp512: { ...is25lq, ...large, erasers: with4ByteForms(is25lq.erasers), registers: [issiStatus, issiFunction] },
};

/** PMC's first parts erase a sector with D7h only. */
export function pmcErasers(blockSize: number): NorTraits['erasers'] {
  return [
    { opcode: 0xd7, size: 4 * KiB },
    { opcode: 0xd8, size: blockSize },
  ];
}
