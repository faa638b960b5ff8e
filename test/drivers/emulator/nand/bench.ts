import { emulate } from '../../../support/emulator.js';

export const PAGE = 2048;
export const RAW_PAGE = 2112;
export const BUSY = 0x01;
export const WEL = 0x02;
export const E_FAIL = 0x04;
export const P_FAIL = 0x08;

const LONGER_THAN_ANY_JOB = 20_000;

export const blank = (length = RAW_PAGE) => Buffer.alloc(length, 0xff);

/** Speaks to a chip's pins in the datasheet's bytes, with none of the host's code. */
export function pinsOf(chip) {
  function send(bytes, read = 0) {
    chip.select();
    const reply = chip.exchange(Buffer.concat([Buffer.from(bytes), blank(read)]));
    chip.deselect();
    return Buffer.from(reply.subarray(bytes.length));
  }
  const wait = () => chip.advance(LONGER_THAN_ANY_JOB);
  const get = (address) => send([0x0f, address], 1)[0];
  const set = (address, value) => send([0x1f, address, value]);
  const atRow = (opcode, row) => send([opcode, row >> 16, row >> 8, row]);
  const settled = () => (wait(), get(0xc0));
  const pageRead = (row) => (atRow(0x13, row), settled());
  const cache = (length = RAW_PAGE, column = 0) => send([0x03, column >> 8, column, 0], length);
  function startProgram(row, data, column = 0) {
    send([0x06]);
    send([0x02, column >> 8, column, ...data]);
    atRow(0x10, row);
  }
  const startErase = (row) => (send([0x06]), atRow(0xd8, row));
  return {
    chip,
    send,
    wait,
    get,
    set,
    atRow,
    pageRead,
    cache,
    startProgram,
    startErase,
    /** These two give the status register afterwards. */
    program: (row, data, column) => (startProgram(row, data, column), settled()),
    erase: (row) => (startErase(row), settled()),
    read: (row, length, column) => (pageRead(row), cache(length, column)),
  };
}

export function fresh(name = 'W25N01GV', options = {}) {
  const { chip, transport } = emulate(name, options);
  return { ...pinsOf(chip), transport };
}

export function unlocked(name, options) {
  const nand = fresh(name, options);
  nand.set(0xa0, 0);
  return nand;
}
