import type { NorChip } from '../../chips/schema/nor.js';
import { isFilledWith, sameBytes } from '../image/bytes.js';
import type { Link } from '../link/link.js';
import type { SpiOperation } from '../spi/operation.js';

export type AddressWidth = 3 | 4;

const PLACES = 64;

/** The address mode that a part above 16 MiB is in; `undefined` if it has no flag and looks blank. */
export async function detectAddressWidth(chip: NorChip, link: Link): Promise<AddressWidth | undefined> {
  const flag = modeFlag(chip);
  const [value = 0xff] = flag ? await link.confirm({ opcode: flag.opcode, read: 1 }) : [];
  // All ones is what a look-alike without that register gives.
  if (flag && value !== 0xff) return (value >> flag.bit) & 1 ? 4 : 3;
  const stride = chip.size / PLACES;
  const places = Array.from({ length: PLACES }, (_, index) => [index * stride, (index + 1) * stride - 256]).flat();
  return (await widthFromData(link, places.slice(0, 2))) ?? widthFromData(link, places.slice(2));
}

function modeFlag({ addressing, registers }: NorChip): { opcode: number; bit: number } | undefined {
  for (const register of registers) {
    const field = register.fields[addressing?.mode?.flag ?? ''];
    if (field) return { opcode: register.read, bit: field.bit };
  }
  const bank = addressing?.extendedAddress;
  return bank?.modeBit === undefined ? undefined : { opcode: bank.read, bit: bank.modeBit };
}

/** Reads each place twice, changing only the fourth address byte. A chip in 3-byte mode does not see that byte. */
async function widthFromData(link: Link, places: readonly number[]): Promise<AddressWidth | undefined> {
  const read = (value: number): SpiOperation => ({ opcode: 0x03, address: { value, bytes: 4 }, read: 32 });
  const replies = await link.confirmAll(places.flatMap((place) => [read(place), read(place + 1)]));
  let width: AddressWidth | undefined;
  for (let index = 0; index < replies.length; index += 2) {
    const [first = new Uint8Array(), second = first] = replies.slice(index, index + 2);
    if (!sameBytes(first, second)) return 4;
    if (!isFilledWith(first, first[0] ?? 0)) width = 3;
  }
  return width;
}
