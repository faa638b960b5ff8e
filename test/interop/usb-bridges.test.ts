// Debian's flashrom, and the built spiprog with the real usb package, on the same models.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { BOARDS } from '../../drivers/ft2232/boards.js';
import { bridgeModel } from '../drivers/usb/open.js';
import { firstDifference, overlaid, randomBytes } from '../support/bytes.js';
import { startSpiprog } from '../support/cli.js';
import { emulate } from '../support/emulator.js';
import { scratchFile } from '../support/scratch.js';
import { runProgram } from './libusb/program.js';
import { buildStandIn, plugIn } from './libusb/server.js';

const folder = mkdtempSync(join(tmpdir(), 'spiprog-stand-in-'));
const library = buildStandIn(folder);
afterAll(() => rmSync(folder, { recursive: true }));

const OLD = randomBytes(4 << 20);
const SEABIOS = '/usr/share/seabios/bios.bin';

async function attach(name, options = {}) {
  const { chip } = emulate('W25Q32JV', { contents: OLD });
  const device = bridgeModel(name, chip, options);
  const { env, finished, close } = await plugIn(device, library);
  onTestFinished(close);
  const after = async (run) => {
    const result = await run;
    await finished();
    return result;
  };
  const start = (...args) => startSpiprog(['--json', ...args], { env });
  return {
    chip,
    device,
    start,
    after,
    spiprog: (...args) => after(start(...args).done),
    flashrom: (...args) => after(runProgram('flashrom', args, env)),
  };
}

describe.each([
  ['FT2232H', 'ft2232_spi:type=2232H,port=B,divisor=4', { channel: 1 }],
  ['FT4232H', 'ft2232_spi:type=4232H,serial=UNIT7', { serial: 'UNIT7' }],
  ['FT232H', 'ft2232_spi:type=232H,csgpiol=2', { board: { cs: 6 } }],
  ['FT2232D', 'ft2232_spi:type=jtagkey', { productId: 0xcff8, board: { low: [4] } }],
  ['CH341A', 'ch341a_spi', {}],
])('%s as -p %s', (name, programmer, options) => {
  test('flashrom verifies what spiprog wrote', async () => {
    const { spiprog, flashrom, device } = await attach(name, options);
    expect((await spiprog('-p', programmer, 'write', `${SEABIOS}@0x12345`)).json).toMatchObject({ ok: true });
    expect([device.violations, device.bridge.pinsReleased]).toEqual([[], true]);
    const expected = scratchFile('expected.bin', overlaid(OLD, readFileSync(SEABIOS), 0x12345));
    expect(await flashrom('-p', programmer, '-v', expected)).toMatchObject({
      code: 0,
      output: expect.stringContaining('VERIFIED'),
    });
  });

  test('spiprog verifies what flashrom wrote', async () => {
    const { spiprog, flashrom, chip } = await attach(name, options);
    const image = overlaid(OLD, readFileSync(SEABIOS), 0x20000);
    const [file, old] = [scratchFile('image.bin', image), scratchFile('old.bin', OLD)];
    expect(await flashrom('-p', programmer, '--noverify', '--flash-contents', old, '-w', file)).toMatchObject({
      code: 0,
    });
    expect(firstDifference(chip.peek(), image)).toBe(-1);
    expect((await spiprog('-p', programmer, 'verify', file)).code).toBe(0);
    expect((await spiprog('-p', programmer, 'verify', SEABIOS)).code).toBe(3);
  });
});

// flashrom leaves pin 4 of the Olimex TINY boards undriven, where OpenOCD drives it low. It lacks the others.
const NOT_AS_IN_FLASHROM = /^(arm-usb-tiny|2232d|ice|tigard)/;

test.each(Object.keys(BOARDS).filter((board) => !NOT_AS_IN_FLASHROM.test(board)))(
  'type=%s finds the device and drives the pins that flashrom does',
  async (board) => {
    const { chip, device, spiprog, flashrom } = await attach('FT2232H', BOARDS[board].ids[0]);
    const { engine } = device.bridge;
    const select = chip.select.bind(chip);
    let pins;
    chip.select = () => ((pins = { levels: engine.levels, outputs: engine.outputs }), select());
    expect((await spiprog('-p', `ft2232_spi:type=${board}`, 'probe')).code).toBe(0);
    const ours = pins;
    pins = undefined;
    expect((await flashrom('-p', `ft2232_spi:type=${board}`, '-c', 'W25Q32.V')).code).toBe(0);
    expect(ours).toEqual(pins);
  },
);

describe.each([
  ['FT2232H', 'ft2232'],
  ['CH341A', 'ch341a'],
])('%s through the real binding', (name, programmer) => {
  const outcome = ({ code, json }) => [code, json.error?.code];

  test('is listed', async () => {
    const { spiprog } = await attach(name);
    expect((await spiprog('devices')).json.devices).toContainEqual(
      expect.objectContaining({ programmer: `${programmer}:usb=1-1` }),
    );
  });

  test('has the kernel driver detached from one interface only', async () => {
    const { spiprog, device } = await attach(name);
    await spiprog('-p', programmer, 'probe');
    expect([...device.kernelDrivers]).toEqual(name === 'CH341A' ? [] : [1]);
  });

  test.each([
    ['programmer-denied', { denied: true }],
    ['programmer-busy', { claimed: [0] }],
    ['programmer-not-found', { vendorId: 0x1234 }],
  ])('ends with %s', async (code, options) => {
    const { spiprog } = await attach(name, options);
    expect(outcome(await spiprog('-p', programmer, 'probe'))).toEqual([4, code]);
  });

  test('cannot be opened twice by one process', async () => {
    const { spiprog } = await attach(name);
    expect((await spiprog('-p', programmer, '-p', `${programmer}:usb=1-1`, 'probe')).stdout).toContain(
      'programmer-twice',
    );
  });

  test('does not hang on a silent device', async () => {
    const { spiprog, device } = await attach(name);
    device.link.silent = true;
    expect(outcome(await spiprog('-p', programmer, 'probe'))).toEqual([4, 'programmer-silent']);
  });

  test('unplugged in a read, leaves an older dump as it was', async () => {
    const { spiprog, device } = await attach(name);
    device.link.afterPackets(3000, () => device.link.unplug());
    const dump = scratchFile('dump.bin', 'older');
    expect(outcome(await spiprog('-p', programmer, 'read', dump))).toEqual([4, 'programmer-lost']);
    expect(readFileSync(dump, 'utf8')).toBe('older');
  });

  test('timing out in a read, still gives a whole dump', async () => {
    const { spiprog, device } = await attach(name);
    device.link.afterPackets(700, () => (device.link.stalled = true));
    const dump = scratchFile('dump.bin');
    expect(outcome(await spiprog('-p', programmer, 'read', dump, '--length', '512K'))).toEqual([0, undefined]);
    expect(firstDifference(readFileSync(dump), OLD.subarray(0, 512 * 1024))).toBe(-1);
    expect([device.link.stalled, device.violations]).toEqual([false, []]);
  });

  test.each([
    ['SIGINT', 130, true],
    ['SIGKILL', 'SIGKILL', false],
  ])('after %s in a read, works again', async (signal, code, pinsReleased) => {
    const { start, after, spiprog, device } = await attach(name);
    const { child, done } = start('-p', programmer, 'read', scratchFile('dump.bin'));
    device.link.afterPackets(3000, () => child.kill(signal));
    expect([(await after(done)).code, device.bridge.pinsReleased]).toEqual([code, pinsReleased]);
    expect((await spiprog('-p', programmer, 'probe')).json.chip.jedecId).toBe('ef4016');
  });

  test('is explained where libusb cannot start', async () => {
    const env = { LD_PRELOAD: library };
    expect(await startSpiprog(['devices', '--json'], { env }).done).toMatchObject({ code: 0, stderr: '' });
    const result = await startSpiprog(['-p', programmer, 'probe', '--json'], { env }).done;
    expect([result.code, result.json.error.message]).toEqual([4, expect.stringContaining('USB is not available')]);
  });
});
