import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { firstDifference, overlaid, randomBytes } from '../../support/bytes.js';
import { spiprog } from '../../support/cli.js';
import { scratchFile } from '../../support/scratch.js';
import { startServe } from '../../support/serve.js';

describe('serve', () => {
  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('lets a remote spiprog write, and saves the emulated chip on %s', async (signal, code) => {
    const old = randomBytes(2 ** 20);
    const data = randomBytes(70_000, 2);
    const image = scratchFile('chip.bin', old);
    const { programmer, stop } = await startServe(`emulator:chip=W25Q80RV,image=${image}`);
    expect((await spiprog(['-p', programmer, 'write', `${scratchFile('a.bin', data)}@0x1234`])).code).toBe(0);
    expect((await spiprog(['-p', programmer, 'xfer', '06'])).code).toBe(0);
    const result = await stop(signal);
    expect(result).toMatchObject({ code, stderr: expect.not.stringContaining('authentication') });
    expect(firstDifference(readFileSync(image), overlaid(old, data, 0x1234))).toBe(-1);
    // The write-enable latch is part of what is saved.
    const status = await spiprog(['-p', `emulator:chip=W25Q80RV,image=${image}`, 'xfer', '05', '--read', 1]);
    expect(status.stdout).toBe('02\n');
  });

  it('warns when it listens beyond loopback', async () => {
    const { stop } = await startServe('emulator:chip=W25Q80RV', '0.0.0.0');
    expect((await stop()).stderr).toMatch(/warning: .*no authentication.* 0\.0\.0\.0:\d+/);
  });

  it('listens on loopback when given only a port', async () => {
    const signal = AbortSignal.timeout(300);
    const result = await spiprog(['-p', 'emulator:chip=W25Q80RV', 'serve', '--listen', 0], { signal });
    expect(result.stdout).toMatch(/^Listening on 127\.0\.0\.1:[1-9]\d*$/m);
  });

  it('refuses a bad address', async () => {
    const result = await spiprog(['-p', 'emulator:chip=W25Q80RV', '--json', 'serve', '--listen', 'localhost']);
    expect(result).toMatchObject({ code: 2, json: { error: { code: 'bad-address' } } });
  });
});
