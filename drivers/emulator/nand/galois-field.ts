const PRIMITIVE_POLYNOMIALS = [0x201b, 0x402b, 0x8003, 0x1002d];
const SMALLEST_DEGREE = 13;

/** The degree of the smallest field here whose elements can number this many bits. */
export function degreeFor(bits: number): number {
  return Math.max(SMALLEST_DEGREE, Math.ceil(Math.log2(bits + 1)));
}

/** GF(2^degree), by tables of the powers of its generator α. */
export class GaloisField {
  /** The number of elements other than zero. */
  readonly order: number;
  private readonly powers: Uint16Array;
  private readonly logs: Uint16Array;

  constructor(degree: number) {
    const polynomial = PRIMITIVE_POLYNOMIALS[degree - SMALLEST_DEGREE];
    if (polynomial === undefined) throw new RangeError(`No field of degree ${degree} is known`);
    this.order = 2 ** degree - 1;
    this.powers = new Uint16Array(this.order);
    this.logs = new Uint16Array(this.order + 1);
    for (let exponent = 0, value = 1; exponent < this.order; exponent++) {
      this.powers[exponent] = value;
      this.logs[value] = exponent;
      value <<= 1;
      if (value > this.order) value ^= polynomial;
    }
  }

  /** α to a power that is not negative. */
  power(exponent: number): number {
    return this.powers[exponent % this.order] ?? 0;
  }

  multiply(left: number, right: number): number {
    return left && right && this.power((this.logs[left] ?? 0) + (this.logs[right] ?? 0));
  }

  inverse(value: number): number {
    return this.power(this.order - (this.logs[value] ?? 0));
  }

  /** The least binary polynomial with α^exponent as a root. Bit n is the coefficient of x^n. */
  minimalPolynomial(exponent: number): bigint {
    let product = [1];
    let conjugate = exponent;
    do {
      const root = this.power(conjugate);
      const factors = product;
      product = [...factors, 0].map((term, index) => this.multiply(term, root) ^ (factors[index - 1] ?? 0));
      conjugate = (conjugate * 2) % this.order;
    } while (conjugate !== exponent);
    return product.reduceRight((bits, term) => (bits << 1n) | BigInt(term), 0n);
  }
}
