// The traps that the drivers' tests rely on. A model that forgave them would prove nothing.
import { describe, expect, test } from 'vitest';
import { bridgeModel, newChip, receiveRaw, sendRaw } from '../drivers/usb/open.js';

function mpsse(name) {
  const device = bridgeModel(name);
  device.control(0x0b, 0x0200, 1, 0);
  return device;
}

describe('FTDI model', () => {
  test.each([
    ['FT2232H', 512],
    ['FT2232D', 64],
  ])('%s begins every packet of %i bytes with two status bytes', (name, size) => {
    const device = mpsse(name);
    sendRaw(device, [0x20, (size + 9) & 0xff, (size + 9) >> 8, 0x87]);
    const ones = (count) => Array(count).fill(0xff);
    expect(receiveRaw(device, 4096)).toEqual([0x32, 0x60, ...ones(size - 2), 0x32, 0x60, ...ones(12)]);
  });

  test('holds a short reply until the latency timer expires, and sends status alone when it has none', () => {
    const device = mpsse('FT2232H');
    expect(receiveRaw(device, 512)).toEqual([0x32, 0x60]);
    device.link.submit({ data: Buffer.of(0xaa) }, device.link.now);
    device.link.collect();
    expect(receiveRaw(device, 512)).toEqual([0x32, 0x60, 0xfa, 0xaa]);
    expect(device.link.now).toBeGreaterThanOrEqual(32_000);
  });

  test('deadlocks when replies go unread', () => {
    const device = mpsse('FT2232H');
    expect(sendRaw(device, [0x20, 0xff, 0x0f])).toBe(true);
    expect(sendRaw(device, Buffer.alloc(4096, 0x81))).toBe(true);
    expect(sendRaw(device, Buffer.alloc(512, 0x81))).toBe(false);
  });

  test('keeps a half-received command through a reset and both purges', () => {
    const device = mpsse('FT2232H');
    sendRaw(device, [0x11, 0xff, 0x00, 1, 2, 3]);
    for (const value of [0, 1, 2]) device.control(0x00, value, 1, 0);
    sendRaw(device, [0xaa, 0x87]);
    expect(receiveRaw(device, 512)).toEqual([0x32, 0x60]);
  });

  test('objects to leaving MPSSE mode with commands queued', () => {
    const device = mpsse('FT2232H');
    sendRaw(device, [0x20, 0xff, 0xff, 0x87]);
    device.control(0x0b, 0, 1, 0);
    expect(device.violations).toEqual(['left MPSSE mode with commands queued']);
  });

  test('the D part rejects 8Fh, and runs its count as commands', () => {
    const device = mpsse('FT2232D');
    sendRaw(device, [0x8f, 0xaa, 0x87]);
    expect(receiveRaw(device, 64)).toEqual([0x32, 0x60, 0xfa, 0x8f, 0xfa, 0xaa]);
  });
});

describe('CH341A model', () => {
  const select = Buffer.concat([Buffer.of(0xab, 0xb7, 0x7f, 0xb6, 0x20)], 32);

  test('shifts the least significant bit first', () => {
    const device = bridgeModel('CH341A');
    sendRaw(device, [...select, 0xa8, 0xf9, 0, 0, 0]);
    expect(receiveRaw(device, 32).slice(1)).toEqual([0xf7, 0x02, 0x68]);
  });

  test('clocks out the padding of an SPI packet', () => {
    const chip = newChip();
    const device = bridgeModel('CH341A', chip);
    sendRaw(device, [...select, ...Buffer.concat([Buffer.of(0xa8, 0x60)], 32), 0xab, 0xb7, 0x20]);
    expect(receiveRaw(device, 32)).toHaveLength(31);
  });

  test('ends an IN transfer with every reply, and hangs on a fifth packet while four are unread', () => {
    const device = bridgeModel('CH341A');
    sendRaw(device, select);
    expect(sendRaw(device, Buffer.alloc(4 * 32, 0xa8))).toBe(true);
    expect(sendRaw(device, Buffer.alloc(32, 0xa8))).toBe(false);
    expect(receiveRaw(device, 4096)).toHaveLength(31);
  });
});
