import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openProgrammer } from '../../src/index.js';
import { firstDifference, randomBytes } from '../support/bytes.js';
import { emulate } from '../support/emulator.js';
import { scratchFolder } from '../support/scratch.js';

const PAGE = 2048;

/** A UBIFS volume in a UBI image, for 128 KiB blocks of 2 KiB pages. */
function ubiImage() {
  const cwd = scratchFolder();
  const tool = (name, args) =>
    execFileSync(name, args.split(' '), { cwd, stdio: 'pipe', env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` } });
  mkdirSync(join(cwd, 'root'));
  writeFileSync(join(cwd, 'root', 'payload'), randomBytes(700_000));
  writeFileSync(
    join(cwd, 'ubi.ini'),
    '[root]\nmode=ubi\nimage=root.ubifs\nvol_id=0\nvol_type=dynamic\nvol_name=root\n',
  );
  tool('mkfs.ubifs', '-r root -m 2048 -e 126976 -c 200 -o root.ubifs');
  tool('ubinize', '-o root.ubi -m 2048 -p 128KiB ubi.ini');
  return readFileSync(join(cwd, 'root.ubi'));
}

test('a UBI image round-trips past bad blocks, with its blank pages and the NOR die untouched', async () => {
  const image = ubiImage();
  const boot = randomBytes(65536);
  const { chip, transport } = emulate('W25M321AV', { contents: boot, faults: { bad: [3, 17], worn: [5] } });
  const programmer = await openProgrammer(transport);
  const flash = await programmer.identify({ die: 1 });

  expect(await flash.write(image)).toMatchObject({ badBlocks: [3, 5, 17], failedBlocks: [5] });
  expect(firstDifference(await flash.read({ length: image.length }), image)).toBe(-1);

  const pages = Array.from({ length: image.length / PAGE }, (_, page) =>
    image.subarray(page * PAGE, (page + 1) * PAGE),
  );
  const used = pages.filter((page) => page.some((byte) => byte !== 0xff)).length;
  expect(used).toBeLessThan(pages.length);
  // One more for the worn block's marker.
  expect(chip.counters.programs).toBe(used + 1);
  expect(chip.counters.breaches).toEqual([]);
  expect(firstDifference(chip.peek(0, boot.length, 0), boot)).toBe(-1);
  expect(['BP3', 'BUF', 'ECC-E'].map((name) => chip.field(name, 1))).toEqual([1, 0, 1]);
});
