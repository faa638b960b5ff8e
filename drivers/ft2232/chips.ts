import type { UsbId } from '../usb/bus.js';

export interface FtdiChip {
  readonly name: string;
  /** The channels that have an MPSSE. */
  readonly ports: readonly Port[];
  /** An H part: a 60 MHz base clock, and commands that clock without data. */
  readonly highSpeed: boolean;
}

export const PORTS = ['A', 'B', 'C', 'D'] as const;
export type Port = (typeof PORTS)[number];

const single = (name: string): FtdiChip => ({ name, ports: ['A'], highSpeed: true });
const dual = (name: string): FtdiChip => ({ name, ports: ['A', 'B'], highSpeed: true });

/** By bcdDevice, since the D and H parts share a product ID and boards often bring their own. */
export const CHIPS: Readonly<Record<number, FtdiChip>> = {
  0x0500: { name: 'FT2232D', ports: ['A'], highSpeed: false },
  0x0700: dual('FT2232H'),
  0x0800: dual('FT4232H'),
  0x0900: single('FT232H'),
  0x2800: dual('FT2233HP'),
  0x2900: dual('FT4233HP'),
  0x3000: dual('FT2232HP'),
  0x3100: dual('FT4232HP'),
  0x3200: single('FT233HP'),
  0x3300: single('FT232HP'),
  0x3600: dual('FT4232HA'),
};

export function ftdi(productId: number): UsbId {
  return { vendorId: 0x0403, productId };
}

/** What those chips answer to as they leave the factory. */
export const FACTORY_IDS = [0x6010, 0x6011, 0x6014, 0x6040, 0x6041, 0x6042, 0x6043, 0x6044, 0x6045, 0x6048].map(ftdi);

export const MAX_DIVISOR = 0xffff;

export function clockHz(chip: FtdiChip, divisor: number): number {
  return (chip.highSpeed ? 30e6 : 6e6) / (divisor + 1);
}

/** For the fastest clock at or below `hz`, or else the slowest. */
export function divisorFor(chip: FtdiChip, hz: number): number {
  // The small term keeps a speed that came from `clockHz` from being rounded to the next one down.
  return Math.min(MAX_DIVISOR, Math.max(0, Math.ceil(clockHz(chip, 0) / hz - 1e-9) - 1));
}
