import type { NandChip } from '../../../chips/schema/nand.js';
import type { RangeProtection } from '../../../chips/schema/protection.js';
import type { Faults } from '../faults.js';
import { PROTECTION, type FeatureRegisters } from './registers.js';

/** Decides what may change. */
export class WriteGuard {
  constructor(
    private readonly chip: NandChip,
    private readonly registers: FeatureRegisters,
    private readonly faults: Faults,
  ) {}

  /** The pin blocks every write, program and erase. */
  get readOnly(): boolean {
    return this.faults.wp === 'low' && this.registers.field(this.chip.readOnlyField) === 1;
  }

  allowsRegister(address: number | undefined): boolean {
    if (this.readOnly) return false;
    if (address !== PROTECTION) return true;
    const { registers } = this;
    const locks = this.chip.protection?.registerLocks;
    const pinIsLow = this.faults.wp === 'low' && registers.field(locks?.pinDisabledBy) !== 1;
    return !(
      registers.isLocked(this.chip.protectionLock) ||
      registers.matches(locks?.power) ||
      (pinIsLow && registers.matches(locks?.pin))
    );
  }

  allowsLock(name: string): boolean {
    return (
      !this.readOnly &&
      (name !== this.chip.protectionLock || this.registers.matches(this.chip.protection?.registerLocks?.permanent))
    );
  }

  allowsPage(page: number): boolean {
    if (this.readOnly) return false;
    const range = this.chip.protection?.range;
    if (range) return !this.covers(range, page * this.chip.pageSize);
    // With no table to go by, any of the bits that lock the part at power-up locks all of it. TB only picks an end.
    const { initial = 0, fields = {} } = this.registers.find(PROTECTION) ?? {};
    return !this.registers.has(PROTECTION, fields.TB ? initial & ~(1 << fields.TB.bit) : initial);
  }

  private covers(range: RangeProtection, offset: number): boolean {
    const length = this.signedLength(range);
    const atBottom = (range.bottom === true || this.registers.field(range.bottom) === 1) !== length < 0;
    const inside = atBottom ? offset < Math.abs(length) : offset >= this.chip.size - Math.abs(length);
    return inside !== (this.registers.field(range.complement) === 1);
  }

  private signedLength(range: RangeProtection): number {
    const { size } = this.chip;
    const level = range.level.reduceRight((bits, name) => 2 * bits + (this.registers.field(name) ?? 0), 0);
    const listed = (this.registers.field(range.sectors?.field) === 1 ? range.sectors?.lengths : range.lengths)?.[level];
    if (listed !== undefined) return listed === 'all' ? size : listed;
    if (level === 0) return 0;
    if (level === 2 ** range.level.length - 1) return size;
    return Math.min(size, Math.max(range.smallest, size / (range.divisor ?? size)) * 2 ** (level - 1));
  }
}
