import { createHmac } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { overlaid, randomBytes } from '../../support/bytes.js';
import { scratchFile } from '../../support/scratch.js';
import { onChip } from './on-chip.js';

describe('register', () => {
  test('sets and gets fields in any case', async () => {
    const { json, text } = onChip('W25Q80RV');
    expect(await json('register set qe=1 BP=0b101')).toMatchObject({
      exit: 0,
      fields: { QE: 1, BP0: 1, BP1: 0, BP2: 1, DRV1: 1 },
    });
    expect((await text('register get')).stdout).toMatch(/^SR1 +0x14 +SRP=0 SEC=0 TB=0 BP2=1 BP1=0 BP0=1/);
    expect((await text('register get qe sr1')).stdout).toBe('QE=1 SR1=20\n');
  });

  test.each([
    ['set QE', 2, 'bad-usage'],
    ['set QE=on', 2, 'bad-number'],
    ['set QE=1 QE=0', 2, 'conflicting-fields'],
    ['set __proto__=1', 2, 'unknown-field'],
    ['get WPS', 2, 'unknown-field'],
    ['set LB1=1', 6, 'needs-irreversible'],
    ['clear-errors', 2, 'unsupported'],
  ])('%s exits with %d', async (command, exit, code) => {
    expect(await onChip('W25Q80RV').json(`register ${command}`)).toMatchObject({ exit, error: { code } });
  });

  test('gives the legacy IDs', async () => {
    expect(await onChip('W25Q80RV').json('register ids --io quad-io')).toMatchObject({
      manufacturerId: 0xef,
      deviceId: 0x13,
      signature: 0x13,
    });
  });

  test('clears error bits', async () => {
    const { json } = onChip('IS25WP128');
    await json('protect set --all');
    for (const bytes of ['06', '20000000']) await json(`xfer ${bytes}`);
    expect(await json('register clear-errors')).toMatchObject({
      cleared: expect.arrayContaining(['PROT_E']),
      fields: { PROT_E: 0 },
    });
  });
});

describe('otp', () => {
  test('writes, reads, erases and locks', async () => {
    const { json, text } = onChip('W25Q80RV');
    const [data, out] = [randomBytes(40), scratchFile('out.bin')];
    expect((await json('otp write 2 - --offset 16', { stdin: data })).exit).toBe(0);
    await json(`otp read 2 ${out}`);
    expect(readFileSync(out)).toEqual(overlaid(Buffer.alloc(256, 0xff), data, 16));
    await json('otp erase 2');
    expect((await text('otp read 2 -')).bytes).toEqual(Buffer.alloc(256, 0xff));
    expect((await json('otp lock 2')).exit).toBe(6);
    await json('otp lock 2 --irreversible');
    expect((await json('otp list')).regions.map(({ locked }) => locked)).toEqual([false, true, false]);
    expect(await json(`otp write 2 ${out}`)).toMatchObject({ exit: 6, error: { code: 'otp-locked' } });
  });

  test('a failed read leaves no file', async () => {
    const out = scratchFile('out.bin');
    expect((await onChip('W25Q80RV').json(`otp read 7 ${out}`)).exit).toBe(2);
    expect(existsSync(out)).toBe(false);
  });
});

describe('rpmc', () => {
  const rootKey = randomBytes(32);

  test('counts', async () => {
    const { json } = onChip('W25R128JV');
    const counter = `--counter 3 --root-key ${scratchFile('root.key', rootKey)}`;
    expect(await json('rpmc status')).toMatchObject({ chip: { name: 'W25R128JV' }, counters: 4, status: 0 });
    expect(await json(`rpmc read ${counter}`)).toMatchObject({ exit: 8, error: { code: 'rpmc-no-root-key' } });
    expect((await json(`rpmc write-root-key ${counter}`)).exit).toBe(6);
    expect((await json(`rpmc write-root-key ${counter} --irreversible`)).value).toBe(0);
    expect((await json(`rpmc update-key ${counter} --key-data 01020304`)).exit).toBe(0);
    expect((await json(`rpmc increment ${counter}`)).value).toBe(1);
    expect((await json(`rpmc read ${counter}`, { keys: ',powercycle=1' })).value).toBe(1);
    expect((await onChip('W25Q128JV').json(`rpmc read ${counter}`)).exit).toBe(2);
  });

  test('keys never reach the output, even when traced or misplaced', async () => {
    const { text } = onChip('W25R128JV');
    const [hex, file] = [rootKey.toString('hex'), scratchFile('root.key', rootKey)];
    let output = '';
    for (const command of [
      `write-root-key --root-key ${file} --irreversible`,
      `write-root-key --root-key ${file} --irreversible --json`,
      `increment --root-key ${file}`,
      `read --root-key ${hex}`,
      `read --root-key ${file} --key-data ${hex}`,
    ]) {
      const { stdout, stderr } = await text(`rpmc ${command} --counter 0 -vv`);
      output += stdout + stderr;
    }
    expect(output).toContain('9b > (63 bytes, hidden)');
    const hmacKey = createHmac('sha256', rootKey).update(Buffer.alloc(4)).digest('hex');
    for (const key of [hex, hmacKey]) for (const piece of key.match(/.{8}/g)) expect(output).not.toContain(piece);
  });
});

describe('power', () => {
  test('down leaves the chip asleep, and up or any other command wakes it', async () => {
    const { json } = onChip('W25Q80RV');
    for (const wake of ['power up', 'probe']) {
      expect((await json('power down')).exit).toBe(0);
      expect((await json('xfer 9f --read 3')).data).toBe('ffffff');
      expect((await json(wake)).exit).toBe(0);
      expect((await json('xfer 9f --read 3')).data).toBe('ef7014');
    }
  });

  test('reset drops volatile bits', async () => {
    const { json } = onChip('W25Q80RV');
    await json('register set QE=1 --volatile');
    expect((await json('power resume')).exit).toBe(0);
    expect((await json('register get')).fields.QE).toBe(1);
    expect((await json('power reset')).exit).toBe(0);
    expect((await json('register get')).fields).toMatchObject({ QE: 0 });
  });
});

test.each(['dual', 'quad', '1-4-4', 'qpi', 'dtr', 'qpi-dtr', 'quad-io+wrap64'])(
  '--io %s writes and reads',
  async (mode) => {
    const { json, text } = onChip('W25Q80RV');
    const data = randomBytes(5000);
    expect((await json(`write ${scratchFile('a.bin', data)}@0x123 --io ${mode}`)).exit).toBe(0);
    expect((await text(`read - --offset 0x123 --length 5000 --io ${mode}`)).bytes).toEqual(data);
    expect((await json('register get')).fields.QE).toBe(0);
  },
);
