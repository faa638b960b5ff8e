import { createHmac } from 'node:crypto';
import type { Rpmc } from '../../../chips/schema/nor-features.js';
import type { Job, Worker } from '../die.js';
import type { Command, NorCore } from './core.js';
import type { Counter } from './state.js';

const BUSY = 0x01;
const ROOT_KEY_STATE = 0x02;
const BAD_COMMAND = 0x04;
const NO_HMAC_KEY = 0x08;
const WRONG_COUNT = 0x10;
const FATAL = 0x20;
const SUCCESS = 0x80;

const HEADER = 4;
const TEMPORARY_KEY = 'ff'.repeat(32);
const LARGEST_COUNT = 0xffffffff;

/** By command type: its name in the entry's times, and the bytes between header and signature, and in all. */
const TYPES = [
  { name: 'rootKey', payload: 32, length: 64 },
  { name: 'hmacKey', payload: 4, length: 40 },
  { name: 'increment', payload: 4, length: 40 },
  { name: 'request', payload: 12, length: 48 },
] as const;

interface Message {
  /** Header and payload. */
  readonly signed: Buffer;
  readonly payload: Buffer;
  readonly signature: Buffer;
}

/** An error status, or what the counter becomes and what it replies. */
type Outcome = number | { readonly counter: Counter; readonly reply?: Buffer };

export function rpmcCommands(core: NorCore): Command[] {
  const { rpmc } = core.chip;
  if (!rpmc) return [];
  // The counters have a controller of their own, which works alongside the array's (W25R128JV, section 9.4).
  const worker = core.context.newWorker();
  const execute = (_: number, data: Uint8Array): boolean =>
    !worker.busy && accept(core, rpmc, worker, Buffer.concat([Uint8Array.of(rpmc.command), data]));
  const output = (target: Uint8Array, _: number, position: number): void => {
    if (worker.busy) target.fill(BUSY);
    else target.set(Buffer.from(core.state.rpmc.result, 'hex').subarray(position, position + target.length));
  };
  return [
    { opcode: rpmc.command, only: 'spi', whileBusy: true, begin: () => ({ execute }) },
    { opcode: rpmc.result, only: 'spi', whileBusy: true, begin: () => ({ dummyClocks: 8, output }) },
  ];
}

function accept({ state, context }: NorCore, rpmc: Rpmc, worker: Worker, bytes: Buffer): true {
  const [, typeNumber = -1, index = 0, reserved] = bytes;
  const type = TYPES[typeNumber];
  let outcome: Outcome = BAD_COMMAND;
  if (type?.length === bytes.length && index < rpmc.counters && reserved === 0) {
    const signed = bytes.subarray(0, HEADER + type.payload);
    const message = { signed, payload: signed.subarray(HEADER), signature: bytes.subarray(signed.length) };
    outcome = HANDLERS[type.name](state.rpmc.counters[index], message);
  }
  const lasting = typeof outcome !== 'number' && (type?.name === 'rootKey' || type?.name === 'increment');
  const finish: Job['finish'] = () => {
    if (typeof outcome !== 'number') state.rpmc.counters[index] = outcome.counter;
    const result = typeof outcome === 'number' ? [outcome] : [SUCCESS, ...(outcome.reply ?? [])];
    state.rpmc.result = Buffer.from(result).toString('hex');
    context.changed();
  };
  // It has no `interrupt`: the part must keep the old value whole through a power cut.
  worker.start({ kind: lasting ? 'register' : 'wait', time: rpmc.times[type?.name ?? 'request'], finish });
  return true;
}

function hmac(hexKey: string, message: Uint8Array): Buffer {
  return createHmac('sha256', Buffer.from(hexKey, 'hex')).update(message).digest();
}

const HANDLERS: Record<keyof Rpmc['times'], (counter: Counter | undefined, message: Message) => Outcome> = {
  rootKey(counter, { signed, payload, signature }) {
    const rootKey = payload.toString('hex');
    if (counter && counter.rootKey !== TEMPORARY_KEY) return ROOT_KEY_STATE;
    if (!hmac(rootKey, signed.subarray(0, HEADER)).subarray(4).equals(signature)) return ROOT_KEY_STATE;
    return { counter: { rootKey, value: counter?.value ?? 0 } };
  },

  hmacKey(counter, { signed, payload, signature }) {
    if (!counter) return ROOT_KEY_STATE;
    const hmacKey = hmac(counter.rootKey, payload).toString('hex');
    return hmac(hmacKey, signed).equals(signature) ? { counter: { ...counter, hmacKey } } : BAD_COMMAND;
  },

  increment(counter, { signed, payload, signature }) {
    if (!counter?.hmacKey) return NO_HMAC_KEY;
    if (!hmac(counter.hmacKey, signed).equals(signature)) return BAD_COMMAND;
    if (payload.readUInt32BE() !== counter.value) return WRONG_COUNT;
    return counter.value === LARGEST_COUNT ? FATAL : { counter: { ...counter, value: counter.value + 1 } };
  },

  request(counter, { signed, payload, signature }) {
    if (!counter?.hmacKey) return NO_HMAC_KEY;
    if (!hmac(counter.hmacKey, signed).equals(signature)) return BAD_COMMAND;
    const tagged = Buffer.concat([payload, Buffer.alloc(4)]);
    tagged.writeUInt32BE(counter.value, payload.length);
    return { counter, reply: Buffer.concat([tagged, hmac(counter.hmacKey, tagged)]) };
  },
};
