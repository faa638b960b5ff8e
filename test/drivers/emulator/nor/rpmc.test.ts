import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { bytes, hex, pins } from '../pins.js';

const hmac = (key, message) => createHmac('sha256', bytes(key)).update(bytes(message)).digest('hex');

const ROOT_KEY = hex(Uint8Array.from({ length: 32 }, (_, index) => 255 - index));
const KEY_DATA = 'c0ffee00';
const HMAC_KEY = hmac(ROOT_KEY, KEY_DATA);
const TAG = '00112233445566778899aabb';

const writeRootKey = (key, counter = '02') => `9b00${counter}00${key}${hmac(key, `9b00${counter}00`).slice(8)}`;
const signed = (message, key = HMAC_KEY) => message + hmac(key, message);
const updateKey = signed(`9b010200${KEY_DATA}`);
const increment = (count) => signed(`9b020200${count}`);
const request = signed(`9b030200${TAG}`);
const spoiled = (command) => command.slice(0, -1) + (command.endsWith('0') ? '1' : '0');

function after(...commands) {
  const bus = pins('W25R128JV');
  for (const command of commands) {
    if (command === 'power') bus.chip.powerCycle();
    else bus.send(command);
    bus.settle();
  }
  return bus;
}

const ready = [writeRootKey(ROOT_KEY), updateKey];

test('a counter counts, lasts, and is signed with the tag', () => {
  const bus = after(...ready, increment('00000000'), increment('00000001'), 'power', updateKey, request);
  expect(bus.ask('96 00', 49)).toBe(`80${signed(`${TAG}00000002`)}`);
});

test.each([
  ['a second root key', [writeRootKey(ROOT_KEY), writeRootKey(ROOT_KEY)], '02'],
  ['a root key after a temporary one', [writeRootKey('ff'.repeat(32)), writeRootKey(ROOT_KEY)], '80'],
  ['a root key with a bad signature', [spoiled(writeRootKey(ROOT_KEY))], '02'],
  ['a fifth counter', [writeRootKey(ROOT_KEY, '04')], '04'],
  ['a byte too many', [`${writeRootKey(ROOT_KEY)}00`], '04'],
  ['an HMAC key with no root key', [updateKey], '02'],
  ["an HMAC key with another counter's root key", [writeRootKey(ROOT_KEY, '01'), updateKey], '02'],
  ['an HMAC key with a bad signature', [writeRootKey(ROOT_KEY), spoiled(updateKey)], '04'],
  ['an increment with no HMAC key', [writeRootKey(ROOT_KEY), increment('00000000')], '08'],
  ['an increment with a bad signature', [...ready, spoiled(increment('00000000'))], '04'],
  ['an increment from the wrong count', [...ready, increment('00000001')], '10'],
  ['a request with a bad signature', [...ready, spoiled(request)], '04'],
  ['a request after power-off', [...ready, 'power', request], '08'],
])('%s', (_, commands, status) => {
  expect(after(...commands).ask('96 00', 1)).toBe(status);
});

test('the counters are busy apart from the array, and repeat their status meanwhile', () => {
  const bus = after();
  bus.send(writeRootKey(ROOT_KEY));
  expect([bus.ask('96 00', 3), bus.busy()]).toEqual(['010101', false]);
  bus.chip.advance(170);
  expect(bus.ask('96 00', 1)).toBe('80');
});
