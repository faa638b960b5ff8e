import { describe, expect, test } from 'vitest';
import { randomBytes } from '../../../support/bytes.js';
import { blank, E_FAIL, fresh, P_FAIL, PAGE, unlocked } from './bench.js';

const DATA = randomBytes(PAGE);

/** With BUF at 0, which the OTP area must not heed. */
function inOtpMode(options) {
  const nand = fresh('W25N01GV', options);
  nand.set(0xb0, 0x50);
  return nand;
}

describe('the OTP area (7.2.26)', () => {
  test('page 0 has sixteen copies of the unique ID and its complement', () => {
    const uniqueId = randomBytes(16);
    expect(inOtpMode({ uniqueId }).read(0, 512)).toEqual(
      Buffer.alloc(512, Buffer.concat([uniqueId, uniqueId.map((byte) => ~byte)])),
    );
  });

  test('page 1 has three copies of the table in 7.2.27', () => {
    const page = inOtpMode().read(1, 768);
    const expected = Buffer.alloc(254);
    expected.write('ONFI\0\0\0\0\x02', 0);
    expected.write('WINBOND     W25N01GV            \xef', 32, 'latin1');
    expected.write('000800004000', 80, 'hex');
    expected.write('40000000000400000100011400010601000004', 92, 'hex');
    expected[128] = 0x08;
    // The table has 50 µs for a read, but the AC characteristics, which the model follows, have 60.
    expected.write('bc0210273c00', 133, 'hex');
    expect(page.subarray(0, 254)).toEqual(expected);
    expect(page).toEqual(Buffer.alloc(768, page.subarray(0, 256)));
  });

  test('the table and its CRC divide by the ONFI polynomial', () => {
    const table = inOtpMode().read(1, 256);
    table.subarray(254).reverse();
    let rest = BigInt(`0x${table.toString('hex')}`) ^ (0x4f4en << 2032n);
    for (let shift = 2031n; shift >= 0n; shift--) if (rest >> (shift + 16n)) rest ^= 0x18005n << shift;
    expect(rest).toBe(0n);
  });

  test('pages 2 to 11 can be programmed but not erased, apart from the array and its protection', () => {
    const nand = inOtpMode();
    expect([0, 1, 2, 11, 12].map((row) => nand.program(row, DATA))).toEqual([P_FAIL, P_FAIL, 0, 0, P_FAIL]);
    nand.set(0xa0, 0);
    expect(nand.erase(2)).toBe(E_FAIL);
    expect([2, 3, 11].map((row) => nand.read(row, PAGE))).toEqual([DATA, blank(PAGE), DATA]);
    nand.set(0xb0, 0x18);
    expect(nand.read(2)).toEqual(blank());
  });

  test('OTP-L takes hold with a program, whose data goes nowhere', () => {
    const nand = inOtpMode();
    nand.set(0xb0, 0xd0);
    expect(nand.program(2, DATA)).toBe(0);
    nand.chip.powerCycle();
    nand.set(0xb0, 0x50);
    expect(nand.get(0xb0)).toBe(0xd0);
    expect(nand.program(2, DATA)).toBe(P_FAIL);
    expect(nand.read(2)).toEqual(blank());
  });

  test('OTP-L without a program is lost with the power', () => {
    const nand = inOtpMode();
    nand.set(0xb0, 0xd0);
    nand.chip.powerCycle();
    expect(nand.get(0xb0)).toBe(0x18);
  });
});

describe('the link table (A1h, A5h)', () => {
  function link(nand, logical, physical) {
    nand.send([0x06]);
    nand.send([0xa1, logical >> 8, logical, physical >> 8, physical]);
    nand.wait();
  }

  test('a link leads erases, programs and both kinds of read to the other block, for good', () => {
    const nand = unlocked('W25N01GV', { faults: { bad: [1] } });
    link(nand, 1, 1000);
    expect([nand.erase(64), nand.program(64, DATA)]).toEqual([0, 0]);
    nand.chip.powerCycle();
    expect([nand.read(64, PAGE), nand.read(64_000, PAGE)]).toEqual([DATA, DATA]);
    nand.set(0xb0, 0x10);
    expect(nand.read(63, 2 * PAGE).subarray(PAGE)).toEqual(DATA);
  });

  test('a second link for a block marks the first invalid, and free entries read as zero', () => {
    const nand = fresh();
    link(nand, 5, 1000);
    link(nand, 5, 1001);
    expect(nand.send([0xa5, 0], 80).toString('hex')).toBe('c00503e8800503e9'.padEnd(160, '0'));
  });

  test('the twentieth link sets LUT-F, and there are no more', () => {
    const nand = fresh();
    for (let block = 0; block < 21; block++) {
      expect(nand.get(0xc0)).toBe(block < 20 ? 0 : 0x40);
      link(nand, block, 1000 + block);
    }
    nand.chip.powerCycle();
    expect(nand.get(0xc0)).toBe(0x40);
    expect(nand.send([0xa5, 0], 84).toString('hex', 76)).toBe('801303fbffffffff');
  });
});
