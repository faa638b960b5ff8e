import { nandFamilies } from '../../chips/nand/families/index.js';
import { nandVendors } from '../../chips/nand/index.js';
import { norFamilies } from '../../chips/nor/families/index.js';
import { norVendors } from '../../chips/nor/index.js';
import type { Chip, Die, StackedChip, Vendor } from '../../chips/schema/chip.js';
import { UsageError } from '../errors/index.js';
import { suggestNearest } from '../text/nearest.js';

/** The built-in chips, after the user's own, which take precedence. */
export class ChipDatabase {
  readonly dies: readonly Die[];
  readonly stacks: readonly StackedChip[];

  constructor(own: readonly Vendor[] = []) {
    const vendors = [...own, ...norVendors, ...nandVendors];
    this.dies = vendors.flatMap(({ vendor, nor = [], nand = [] }): Die[] => [
      ...nor.map((entry) => ({ kind: 'nor' as const, vendor, ...known(norFamilies[entry.family]), ...entry })),
      ...nand.map((entry) => ({ kind: 'nand' as const, vendor, ...known(nandFamilies[entry.family]), ...entry })),
    ]);
    this.stacks = vendors.flatMap(({ vendor, stacks = [] }) =>
      stacks.map((stack) => ({
        ...stack,
        kind: 'stack' as const,
        vendor,
        dies: stack.dies.map(({ chip, jedecIds }) => ({
          chip: { ...known(this.dies.find((die) => die.name === chip)), jedecId: known(jedecIds[0]) },
          jedecIds,
        })),
      })),
    );
  }

  /** By any name, alias or ordering code, in any case. */
  find(name: string): Chip {
    const chips = [...this.dies, ...this.stacks];
    const names = (chip: Chip): string[] => [chip.name, ...(chip.aliases ?? [])];
    const found = chips.find((chip) => names(chip).some((other) => other.toLowerCase() === name.toLowerCase()));
    if (found) return found;
    throw new UsageError('unknown-chip', `There is no chip named "${name}".`, {
      hint: suggestNearest(name, chips.flatMap(names)),
    });
  }

  /** The entries whose ID the reply (lower-case hex) begins with: the user's own if any, and those with the longest ID. */
  matching(reply: string): Die[] {
    return this.dies.filter((chip) => reply.startsWith(chip.jedecId));
  }
}

function known<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error('A chip entry names something that does not exist');
  return value;
}
