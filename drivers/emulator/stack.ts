import type { EmulatedDie, Instruction, Width } from './die.js';
import type { Decoder } from './shifter.js';

const DIE_SELECT = 0xc2;

/** A NOR die's two reset opcodes and a NAND die's one, which idle dies obey too (W25M321AV, section 7). */
const RESETS = [0x66, 0x99, 0xff];

/** The dies behind one chip select. A package of one die is the plain case, and has no C2h of its own. */
export class DieStack implements Decoder {
  constructor(
    readonly dies: readonly EmulatedDie[],
    /** A number that no die has leaves them all idle. */
    public active: number,
    private readonly changed: () => void,
  ) {}

  get opcodeWidth(): Width | undefined {
    return this.dies[this.active]?.opcodeWidth;
  }

  implied(): Instruction | undefined {
    return this.dies[this.active]?.implied?.();
  }

  decode(opcode: number): Instruction | undefined {
    if (this.dies.length > 1) {
      if (opcode === DIE_SELECT) return { execute: (_, data) => this.select(data) };
      if (RESETS.includes(opcode)) return this.broadcast(opcode);
    }
    return this.dies[this.active]?.decode(opcode);
  }

  powerCycle(): void {
    this.active = 0;
    for (const die of this.dies) die.powerCycle();
    this.changed();
  }

  private select([number]: Uint8Array): boolean {
    if (number === undefined) return false;
    this.active = number;
    this.changed();
    return true;
  }

  private broadcast(opcode: number): Instruction {
    const heard = this.dies.map((die) => die.decode(opcode));
    return { execute: (_, data) => heard.map((instruction) => instruction?.execute?.(0, data, 0)).includes(true) };
  }
}
