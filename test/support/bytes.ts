import { createCipheriv, createHash } from 'node:crypto';

/** The same pseudo-random bytes for the same seed. */
export function randomBytes(length, seed = 1) {
  const key = createHash('sha256').update(String(seed)).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** -1 when equal. Comparing megabytes with `toEqual` is slow, and its report is unreadable. */
export function firstDifference(actual, expected) {
  if (Buffer.compare(actual, expected) === 0) return -1;
  const index = expected.findIndex((byte, at) => byte !== actual[at]);
  return index < 0 ? expected.length : index;
}

export function overlaid(old, data, offset) {
  const result = Buffer.from(old);
  result.set(data, offset);
  return result;
}
