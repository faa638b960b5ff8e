import { expect, test, vi } from 'vitest';
import { LibusbPort } from '../../../drivers/usb/libusb-port.js';

/** A port on a binding whose transfers end only when they are cancelled. */
function stuckPort(refusal?) {
  const cancelled = [];
  class Transfer {
    constructor(_device, _endpoint, _type, _timeout, callback) {
      this.callback = callback;
    }
    submit(buffer) {
      if (refusal) throw new Error(refusal);
      this.buffer = buffer;
    }
    cancel() {
      cancelled.push(this.buffer[0]);
      setImmediate(() => this.callback(new Error('LIBUSB_TRANSFER_CANCELLED'), this.buffer, 0));
    }
  }
  const endpoints = ['in', 'out'].map((direction) => ({
    direction,
    transferType: 2,
    descriptor: { wMaxPacketSize: 64 },
  }));
  return { port: new LibusbPort({}, { endpoints }, Transfer, () => undefined), cancelled };
}

test('cancels the newest write first, so that no later one can overtake, and waits for all to end', async () => {
  const { port, cancelled } = stuckPort();
  const done = vi.fn();
  for (const byte of [1, 2, 3]) port.write(Buffer.of(byte), done);
  await port.cancel();
  expect(cancelled).toEqual([3, 2, 1]);
  expect(done).toHaveBeenCalledTimes(3);
});

test('reports a transfer that cannot be submitted like any other failure', async () => {
  const { port } = stuckPort('LIBUSB_ERROR_NO_DEVICE');
  const done = vi.fn();
  port.read(Buffer.alloc(64), done);
  expect(done).not.toHaveBeenCalled();
  await null;
  expect(done).toHaveBeenCalledWith(expect.objectContaining({ kind: 'gone' }), 0);
});
