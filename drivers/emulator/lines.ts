import type { Width } from './die.js';

export const SINGLE: Width = { lanes: 1 };
export const QUAD: Width = { lanes: 4 };

/** IO3 to IO0 with nothing driving them. */
const PULLED_UP = 0xf;

/** IO3 to IO0 on one clock: the rising edge in the high nibble, the falling edge in the low one. */
export const IDLE_CLOCK = 0xff;

/** On a single line the host talks on IO0 and the chip on IO1. On more, they share the lines from IO0 up. */
type Talker = 'host' | 'chip';

export function bitsPerClock({ lanes, dtr }: Width): number {
  return dtr ? 2 * lanes : lanes;
}

export function sameWidth(one: Width, other: Width): boolean {
  return one.lanes === other.lanes && !one.dtr === !other.dtr;
}

function lowestLine({ lanes }: Width, talker: Talker): number {
  return lanes === 1 && talker === 'chip' ? 1 : 0;
}

/** The lines during the clock that carries `byte` from its bit `sent` on, most significant bit first. */
export function drive(byte: number, sent: number, width: Width, talker: Talker): number {
  const mask = (1 << width.lanes) - 1;
  const shift = lowestLine(width, talker);
  const edge = (index: number): number =>
    (PULLED_UP & ~(mask << shift)) | (((byte >> (8 - sent - width.lanes * index)) & mask) << shift);
  return (edge(1) << 4) | edge(width.dtr ? 2 : 1);
}

/** The bits that a listener of this width takes from one clock. */
export function sample(lines: number, width: Width, talker: Talker): number {
  const mask = (1 << width.lanes) - 1;
  const shift = lowestLine(width, talker);
  const rising = (lines >> (4 + shift)) & mask;
  return width.dtr ? (rising << width.lanes) | ((lines >> shift) & mask) : rising;
}
