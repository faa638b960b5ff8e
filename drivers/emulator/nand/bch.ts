import { degreeFor, GaloisField } from './galois-field.js';

/** The fewest parity bytes that correct `strength` bits of a message. */
export function parityNeeded(messageBytes: number, strength: number): number {
  const degree = degreeFor(8 * (messageBytes + 2 * strength + 16));
  return Math.ceil((degree * strength) / 8);
}

/**
 * A binary BCH code. A codeword is the message, a whole number of 32-bit words, followed by its parity.
 * Where the parity has bits to spare, the generator is padded with x^k + 1. That makes every codeword's weight even,
 * so one error too many is always detected, and it guards against correcting noise.
 */
export class BchCode {
  private readonly field: GaloisField;
  private readonly register: Int32Array;
  /** What each value of each byte of a message word adds to the register. */
  private readonly table: Int32Array;

  constructor(
    private readonly messageBytes: number,
    private readonly parityBytes: number,
    private readonly strength: number,
  ) {
    this.field = new GaloisField(degreeFor(8 * (messageBytes + parityBytes)));
    const words = Math.ceil(parityBytes / 4);
    // One more word, always zero, shifts in from the right.
    this.register = new Int32Array(words + 1);
    this.table = remainderTable(this.generator() << BigInt(32 * words - 8 * parityBytes), words);
  }

  /** Fills in the parity. */
  encode(codeword: Uint8Array): void {
    this.divide(codeword);
    for (let index = 0; index < this.parityBytes; index++)
      codeword[this.messageBytes + index] = this.remainderByte(index);
  }

  /** Repairs the codeword and counts the bits that it changed. Beyond repair it gives `undefined` and leaves rubbish. */
  correct(codeword: Uint8Array): number | undefined {
    if (this.isValid(codeword)) return 0;
    const locator = this.errorLocator(this.syndromes(codeword));
    if (locator.length - 1 > this.strength) return undefined;
    const errors = this.errorPositions(locator, 8 * codeword.length);
    for (const position of errors) {
      const index = codeword.length - 1 - (position >> 3);
      codeword[index] = (codeword[index] ?? 0) ^ (1 << (position & 7));
    }
    return this.isValid(codeword) ? errors.length : undefined;
  }

  private generator(): bigint {
    let product = 1n;
    for (let error = 0; error < this.strength; error++)
      product = multiply(product, this.field.minimalPolynomial(2 * error + 1));
    const padding = 8 * this.parityBytes - (product.toString(2).length - 1);
    return padding > 0 ? multiply(product, (1n << BigInt(padding)) | 1n) : product;
  }

  /** Leaves the message's remainder in the register. Every page read and programmed passes through here. */
  private divide(codeword: Uint8Array): void {
    const { register, table, messageBytes } = this;
    const words = register.length - 1;
    const message = new DataView(codeword.buffer, codeword.byteOffset, messageBytes);
    register.fill(0);
    for (let at = 0; at < messageBytes; at += 4) {
      const top = (register[0] ?? 0) ^ message.getInt32(at);
      const a = (top & 0xff) * words;
      const b = (0x100 | ((top >>> 8) & 0xff)) * words;
      const c = (0x200 | ((top >>> 16) & 0xff)) * words;
      const d = (0x300 | (top >>> 24)) * words;
      for (let word = 0; word < words; word++) {
        const sum = (table[a + word] ?? 0) ^ (table[b + word] ?? 0) ^ (table[c + word] ?? 0) ^ (table[d + word] ?? 0);
        register[word] = (register[word + 1] ?? 0) ^ sum;
      }
    }
  }

  private remainderByte(index: number): number {
    return ((this.register[index >> 2] ?? 0) >>> (24 - 8 * (index & 3))) & 0xff;
  }

  private isValid(codeword: Uint8Array): boolean {
    this.divide(codeword);
    for (let index = 0; index < this.parityBytes; index++) {
      if (codeword[this.messageBytes + index] !== this.remainderByte(index)) return false;
    }
    return true;
  }

  /** The codeword's remainder at α, α², and so on. `isValid` has just divided the message. */
  private syndromes(codeword: Uint8Array): number[] {
    const positions: number[] = [];
    for (let position = 0; position < 8 * this.parityBytes; position++) {
      const index = this.parityBytes - 1 - (position >> 3);
      const difference = this.remainderByte(index) ^ (codeword[this.messageBytes + index] ?? 0);
      if ((difference >> (position & 7)) & 1) positions.push(position);
    }
    return Array.from({ length: 2 * this.strength }, (_, index) =>
      positions.reduce((sum, position) => sum ^ this.field.power(position * (index + 1)), 0),
    );
  }

  /** Berlekamp and Massey's algorithm. The result has a coefficient for each error, after the constant. */
  private errorLocator(syndromes: readonly number[]): number[] {
    const { field } = this;
    let locator = [1];
    let correction = [1];
    let errors = 0;
    for (let step = 0; step < syndromes.length; step++) {
      const shifted = [0, ...correction];
      const current = locator;
      const discrepancy = current.reduce(
        (sum, term, index) => sum ^ field.multiply(term, syndromes[step - index] ?? 0),
        0,
      );
      correction = shifted;
      if (discrepancy === 0) continue;
      if (2 * errors <= step) {
        correction = current.map((term) => field.multiply(term, field.inverse(discrepancy)));
        errors = step + 1 - errors;
      }
      locator = Array.from(
        { length: errors + 1 },
        (_, index) => (current[index] ?? 0) ^ field.multiply(discrepancy, shifted[index] ?? 0),
      );
    }
    return locator;
  }

  /** Chien's search. Positions count from the codeword's last bit. */
  private errorPositions(locator: readonly number[], bits: number): number[] {
    const found: number[] = [];
    for (let position = 0; position < bits && found.length < locator.length - 1; position++) {
      const point = this.field.power(position);
      let value = 0;
      for (const term of locator) value = this.field.multiply(value, point) ^ term;
      if (value === 0) found.push(position);
    }
    return found;
  }
}

function multiply(left: bigint, right: bigint): bigint {
  let product = 0n;
  for (let shift = 0n; right >> shift; shift++) if ((right >> shift) & 1n) product ^= left << shift;
  return product;
}

/** `divisor` has degree 32 × `words`. The table is built from single bits, since remainders add. */
function remainderTable(divisor: bigint, words: number): Int32Array {
  const table = new Int32Array(4 * 256 * words);
  const top = 1n << BigInt(32 * words);
  let remainder = divisor ^ top;
  for (let bit = 0; bit < 32; bit++) {
    const row = (bit >> 3) * 256;
    const value = 1 << (bit & 7);
    for (let word = 0; word < words; word++) {
      const part = Number(BigInt.asIntN(32, remainder >> BigInt(32 * (words - 1 - word))));
      for (let lower = 0; lower < value; lower++)
        table[(row + value + lower) * words + word] = part ^ (table[(row + lower) * words + word] ?? 0);
    }
    remainder <<= 1n;
    if (remainder & top) remainder ^= divisor;
  }
  return table;
}
