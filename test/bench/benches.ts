// A bench is a chip behind a programmer. `finish` ends it, and gives what the model saw and what the chip holds.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plugIn } from '../interop/libusb/server.js';
import { BusPirateModel } from '../models/buspirate.js';
import { ch341aModel } from '../models/ch341a.js';
import { ftdiModel } from '../models/ftdi.js';
import { onPty } from '../models/serial-doors.js';
import { SerprogModel } from '../models/serprog.js';
import { emulate } from '../support/emulator.js';

async function onUsb(device, programmer, library) {
  const door = await plugIn(device, library);
  return {
    programmer,
    env: door.env,
    async finish() {
      const seconds = await door.finished();
      await door.close();
      return { seconds, roundTrips: device.link.roundTrips, violations: device.violations };
    },
  };
}

async function onSerialPort(model) {
  let [first, last] = [Infinity, 0];
  const receive = model.receive.bind(model);
  model.receive = (bytes, at) => {
    const replies = receive(bytes, at);
    first = Math.min(first, at);
    last = Math.max(last, replies.at(-1)?.at ?? at);
    return replies;
  };
  const door = await onPty(model);
  return {
    programmer: door.programmer,
    async finish() {
      await door.close();
      return { seconds: (last - first) / 1e6, roundTrips: model.roundTrips, violations: model.violations };
    },
  };
}

const BRIDGES = {
  ft2232h: (chip, library) => onUsb(ftdiModel('FT2232H', chip), 'ft2232_spi:type=2232H', library),
  ch341a: (chip, library) => onUsb(ch341aModel(chip), 'ch341a_spi', library),
  buspirate: (chip) => onSerialPort(new BusPirateModel(chip)),
  serprog: (chip) => onSerialPort(new SerprogModel(chip, { maxHz: 12e6 })),
};

/** Each program brings its own emulator, and the whole process is timed. */
function emulatorBench(row, tool, old, folder) {
  const image = join(folder, 'chip.bin');
  writeFileSync(image, old);
  return {
    programmer:
      tool === 'flashrom' ? `dummy:emulate=W25Q128FV,image=${image}` : `emulator:chip=${row.chip},image=${image}`,
    finish: async () => ({ violations: [], contents: readFileSync(image) }),
  };
}

export async function openBench(row, tool, old, { folder, library }) {
  if (row.bridge === 'emulator') return emulatorBench(row, tool, old, folder);
  const { chip } = emulate(row.chip, { contents: old, faults: { chiptime: row.chiptime } });
  const bench = await BRIDGES[row.bridge](chip, library);
  return { ...bench, finish: async () => ({ ...(await bench.finish()), contents: chip.peek(0, row.size) }) };
}
