/** What goes wrong with an emulated chip. The names are those of the `-p emulator` keys. */
export interface Faults {
  /** The same seed gives the same faults. */
  seed?: number;
  /** One byte in this many comes back with a flipped bit. */
  flaky?: number;
  /** Bits flip only while the clock is above this many Hz. */
  flakyabove?: number;
  /** A loose clip: the ID comes one time in this many, and all else reads as 00. */
  loose?: number;
  /** An empty socket, whose data line reads as this byte. */
  absent?: number;
  /** The byte at this address cannot be programmed. On NAND the address counts the main areas. */
  stuck?: number;
  /** The Nth page program, counting from 1, is lost without a sign. */
  drop?: number;
  /** The power fails halfway through the Nth program, erase or lasting register write. */
  unplug?: number;
  /** The level of the /WP pin. */
  wp?: 'low' | 'high';
  /** `erratic` takes the maximum time for one operation in twenty. */
  chiptime?: 'typical' | 'max' | 'erratic' | 'none';
  /** The true size of a NOR array that is smaller than its ID claims. Addresses wrap. */
  size?: number;
  /** NAND blocks that leave the factory marked bad. */
  bad?: readonly number[];
  /** NAND blocks that fail to erase or program. */
  worn?: readonly number[];
  /** NAND pages with more bit errors than ECC can correct. */
  ecc?: readonly number[];
  /** NAND pages with a bit error that ECC can correct. */
  bitflip?: readonly number[];
}
