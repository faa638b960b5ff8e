import { expect, test } from 'vitest';
import { spiprog } from '../support/cli.js';
import { flashrom } from '../support/flashrom.js';
import { startServe } from '../support/serve.js';

const KiB = 1024;
const hex = (value) => `0x${value.toString(16).padStart(8, '0')}`;

// Of the five reference parts, flashrom 1.3 knows the protection of these two.
test.each([
  ['W25R128JV', 'W25Q128.V', 16384 * KiB],
  ['W25Q128FW', 'W25Q128.W', 16384 * KiB],
])('flashrom and spiprog agree on the protection of the %s', async (part, theirName, size) => {
  const { programmer } = await startServe(`emulator:chip=${part}`);
  const ours = async (...args) =>
    (await spiprog(['-p', programmer, '--voltage', part.endsWith('W') ? 1.8 : 3.3, '--json', 'protect', ...args])).json;
  const theirs = (...args) => flashrom(programmer, '-c', theirName, ...args);

  const listed = [...(await theirs('--wp-list')).matchAll(/start=(\w+) length=(\w+)/g)]
    .map(([, offset, length]) => ({ offset: Number(offset), length: Number(length) }))
    .filter(({ length }) => length > 0);
  expect(new Set((await ours('list')).ranges)).toEqual(new Set(listed));

  for (const [offset, length, lock, mode] of [
    [size - 256 * KiB, 256 * KiB, 'none', 'disabled'],
    [8 * KiB, size - 8 * KiB, 'pin', 'hardware'],
  ]) {
    await ours('set', '--offset', offset, '--length', length, '--lock', lock);
    const status = await theirs('--wp-status');
    expect(status).toContain(`start=${hex(offset)} length=${hex(length)}`);
    expect(status).toContain(`Protection mode: ${mode}`);
  }

  for (const [offset, length, option, lock] of [
    [0, 16 * KiB, '--wp-disable', 'none'],
    [0, size - 512 * KiB, '--wp-enable', 'pin'],
  ]) {
    await theirs(`--wp-range=${offset},${length}`, option);
    expect((await ours('status')).protection).toMatchObject({ ranges: [{ offset, length }], lock });
  }
});
