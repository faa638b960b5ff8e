import { describe, expect, test } from 'vitest';
import { firstDifference, overlaid, randomBytes } from '../support/bytes.js';
import { failure, intercepted, journals, runOn, socket } from '../support/session.js';

const SPAN = 0x20000;
const NO_ID = 'MX25L12835F';
const base = randomBytes(SPAN, 1);
const image = randomBytes(0x2000, 2);
const write = (flash, options = {}) => flash.write(image, { offset: 0x1800, ...options });
const numbered = (serial) => overlaid(base, Buffer.from(serial), 0x1400);

/** A unit on a named programmer. */
function unit(name, contents, programmer = 'A', options = {}) {
  const { chip, transport } = socket(name, { contents, ...options });
  const self = {
    chip,
    warnings: [],
    transport: { ...transport, description: programmer },
    run: (body = write, through = self.transport) => runOn(through, body, { warnings: self.warnings }),
    isRight: () => firstDifference(chip.peek(0, SPAN), overlaid(contents, image, 0x1800)) === -1,
    async cut(operation = 2) {
      chip.faults.unplug = operation;
      await failure(self.run());
      chip.faults.unplug = undefined;
      chip.powerCycle();
    },
  };
  return self;
}

describe('units with no unique ID, one after another', () => {
  test.each([
    ['an identical one', base],
    ['one with other firmware', overlaid(base, randomBytes(image.length, 4), 0x1800)],
  ])('%s does not use up the journal of the first', async (_, contents) => {
    const [first, second] = [unit(NO_ID, base), unit(NO_ID, contents)];
    await first.cut();
    await second.run();
    expect(second.warnings).toEqual([expect.stringContaining('kept for the other')]);
    await first.run();
    expect([first.isRight(), second.isRight(), journals()]).toEqual([true, true, []]);
  });

  test.each([
    ['that has all the bits of the first', numbered('SN-0003')],
    ['that is blank', numbered(Buffer.alloc(7, 0xff))],
    ['that has those bits, beside the new image', overlaid(numbered('SN-0003'), image, 0x1800)],
  ])('a serial number %s is not replaced', async (_, contents) => {
    await unit(NO_ID, numbered('SN-0002')).cut();
    const second = unit(NO_ID, contents);
    expect((await failure(second.run())).code).toBe('journal-in-doubt');
    expect(second.chip.counters).toMatchObject({ programs: 0, erases: [] });
  });

  test('a write that saves no bytes is still told of, and its mark does not hide the journal of another', async () => {
    const [first, second] = [unit(NO_ID, base), unit(NO_ID, randomBytes(SPAN, 3))];
    await first.cut();
    const aligned = (flash) => flash.write(image);
    second.chip.faults.unplug = 2;
    await failure(second.run(aligned));
    second.chip.faults.unplug = undefined;
    second.chip.powerCycle();
    await first.run((flash) => flash.write(Uint8Array.of(0), { offset: 0x18000 }));
    expect(firstDifference(first.chip.peek(0, 0x1800), base.subarray(0, 0x1800))).toBe(-1);
    expect(await second.run((flash) => flash.hasUnfinishedWrite)).toBe(true);
    await second.run(aligned);
    expect(journals()).toEqual([]);
  });

  test.each([2, 18])('one whose port has a new name after a cut at operation %i is known again', async (operation) => {
    const first = unit(NO_ID, base);
    await first.cut(operation);
    await first.run(write, { ...first.transport, description: 'B' });
    expect([first.isRight(), journals()]).toEqual([true, []]);
  });

  test('a blank part that locks itself at power-up needs no flag after a cut', async () => {
    const blank = unit('SST25VF040B', Buffer.alloc(SPAN, 0xff));
    await blank.cut();
    await blank.run();
    expect([blank.isRight(), journals()]).toEqual([true, []]);
  });
});

describe.each([
  ['no unique ID', NO_ID, {}],
  ['the same unique ID', 'W25Q80RV', { uniqueId: Buffer.alloc(8, 1) }],
])('a gang with %s', (_, name, options) => {
  const pair = () => [unit(name, numbered('SN-0002'), 'A', options), unit(name, numbered('SN-0003'), 'B', options)];

  test('leaves alone the journal of a write that is under way', async () => {
    const [first, second] = pair();
    let other;
    const pausing = intercepted(first.transport, async (batch, send) => {
      if (batch.some(({ opcode }) => opcode === 0x02)) await (other ??= second.run());
      return send();
    });
    await first.run(write, pausing);
    expect([first.isRight(), second.isRight(), second.warnings, journals()]).toEqual([true, true, [], []]);
  });

  async function cutBoth() {
    const [first, second] = pair();
    let other;
    first.chip.faults.unplug = 2;
    const pausing = intercepted(first.transport, async (batch, send) => {
      if (batch.some(({ opcode }) => opcode === 0x02)) await (other ??= second.cut());
      return send();
    });
    await failure(first.run(write, pausing));
    first.chip.faults.unplug = undefined;
    first.chip.powerCycle();
    return [first, second];
  }

  test('gives each unit its own bytes after a cut of all', async () => {
    const [first, second] = await cutBoth();
    await Promise.all([second.run(), first.run()]);
    expect([first.isRight(), second.isRight(), journals()]).toEqual([true, true, []]);
  });

  test('does not guess between journals on a third programmer', async () => {
    const [first] = await cutBoth();
    const moved = { ...first.transport, description: 'C' };
    const error = await failure(first.run((flash) => write(flash, { resume: true }), moved));
    expect(error.message).toContain('could be any of them');
    expect(journals()).toHaveLength(2);
  });
});

test.each([
  ['the same', base],
  ['another serial number', numbered('SN-0001')],
])('in a gang, a finished unit with %s leaves the journal to the one that was cut', async (_, contents) => {
  const [cut, finished] = [unit(NO_ID, base, 'A'), unit(NO_ID, contents, 'B')];
  await finished.run();
  await cut.cut();
  await finished.run((flash) => write(flash, { resume: true }));
  await cut.run();
  expect([cut.isRight(), finished.isRight(), journals()]).toEqual([true, true, []]);
});
