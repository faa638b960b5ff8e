import { fromLittleEndian, Serprog, TRANSACTION_HEADER } from '../spi/serprog.js';

/** A command that has arrived whole. */
export type Request =
  | { readonly kind: 'transaction'; readonly sent: Uint8Array; readonly read: number }
  | { readonly kind: 'command'; readonly code: number; readonly parameter: number }
  | { readonly kind: 'refused' };

export interface Lengths {
  readonly maxWrite: number;
  readonly maxRead: number;
}

/** Also for the codes that are not offered, so that their parameters are never taken for commands. */
const PARAMETER_BYTES: Readonly<Record<number, number>> = {
  0x09: 3,
  0x0a: 6,
  0x0c: 4,
  0x0d: 6,
  [Serprog.queueDelay]: 4,
  [Serprog.chooseBus]: 1,
  [Serprog.transaction]: 6,
  [Serprog.setClock]: 4,
  [Serprog.pinDrivers]: 1,
  [Serprog.chipSelect]: 1,
  0x17: 1,
  0x18: 1,
};
const QUEUE_BLOCK_WRITE = 0x0d;

/** Cuts a client's bytes into requests. A part of one is held back, and is never more than one request long. */
export class RequestReader {
  private held: Uint8Array = new Uint8Array();
  /** Data of a refused command that is still to come. */
  private discarding = 0;

  constructor(private readonly lengths: Lengths) {}

  get isInsideRequest(): boolean {
    return this.held.length > 0 || this.discarding > 0;
  }

  *read(bytes: Uint8Array): Generator<Request> {
    this.held = this.held.length > 0 ? Buffer.concat([this.held, bytes]) : bytes;
    for (let request = this.next(); request; request = this.next()) yield request;
  }

  private next(): Request | undefined {
    this.discarding -= this.take(this.discarding).length;
    const code = this.held[0];
    if (code === undefined) return undefined;
    const size = 1 + (PARAMETER_BYTES[code] ?? 0);
    if (this.held.length < size) return undefined;
    if (code !== Serprog.transaction && code !== QUEUE_BLOCK_WRITE) {
      return { kind: 'command', code, parameter: fromLittleEndian(this.take(size).subarray(1)) };
    }
    const write = fromLittleEndian(this.held.subarray(1, 4));
    const read = fromLittleEndian(this.held.subarray(4, 7));
    if (code === QUEUE_BLOCK_WRITE || write === 0 || write > this.lengths.maxWrite || read > this.lengths.maxRead) {
      this.take(size);
      this.discarding = write;
      return { kind: 'refused' };
    }
    if (this.held.length < size + write) return undefined;
    return { kind: 'transaction', sent: this.take(size + write).subarray(TRANSACTION_HEADER), read };
  }

  private take(count: number): Uint8Array {
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }
}
