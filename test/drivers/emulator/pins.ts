import { emulate } from '../../support/emulator.js';

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const bytes = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** 1 KiB in which each byte is the low byte of its address. */
export const COUNTING = Uint8Array.from({ length: 1024 }, (_, index) => index);

/** Raw cycles on an emulated chip, in hex. No time passes unless a test says so. */
export function pins(entry, options = {}) {
  const { chip } = emulate(entry, options);
  const bus = {
    chip,
    /** The I/O mode of cycles that name none. */
    mode: '1-1-1',

    /** `header` is the opcode and whatever goes out on the address lines. */
    ask(header, read, { mode = bus.mode, dummy = 0, write = '', opcode = true } = {}) {
      const [opcodeLanes, addressLanes, dataLanes, dtr] = mode.split('-');
      const sent = bytes(header);
      chip.select();
      if (opcode) chip.send(sent.subarray(0, 1), { lanes: Number(opcodeLanes) });
      chip.send(sent.subarray(Number(opcode)), { lanes: Number(addressLanes), dtr: Boolean(dtr) });
      chip.dummy(dummy);
      chip.send(bytes(write), { lanes: Number(dataLanes), dtr: Boolean(dtr) });
      const reply = chip.receive(read, { lanes: Number(dataLanes), dtr: Boolean(dtr) });
      chip.deselect();
      return hex(reply);
    },

    send(...commands) {
      for (const command of commands) bus.ask(command, 0);
    },

    /** Lets any work end. */
    settle: () => chip.advance(1e10),

    /** Each command after a write enable, and to its end. */
    change(...commands) {
      for (const command of commands) {
        bus.send('06', command);
        bus.settle();
      }
    },

    at: (offset, length = 1) => hex(chip.peek(offset, length)),
    busy: () => (parseInt(bus.ask('05', 1), 16) & 1) === 1,

    /** Whether a program at this address takes. */
    takesProgram(address) {
      chip.poke(address, Uint8Array.of(0xff));
      bus.change(`02 ${address.toString(16).padStart(6, '0')} 00`);
      bus.send('04');
      return bus.at(address) === '00';
    },
  };
  return bus;
}

const status = { BUSY: { bit: 0, access: 'status' }, WEL: { bit: 1, access: 'status' } };

/** A made-up part with the least that an entry can say, and these traits. */
export function norEntry(traits = {}) {
  return {
    kind: 'nor',
    vendor: 'Test',
    family: 'test',
    name: 'TEST',
    jedecId: 'aa4014',
    size: 1 << 20,
    pageSize: 256,
    erasers: [{ opcode: 0x20, size: 4096 }],
    registers: [statusRegister()],
    ...traits,
  };
}

export function statusRegister(fields = {}, rest = {}) {
  return { name: 'SR', read: 0x05, fields: { ...status, ...fields }, ...rest };
}
