import { isFilledWith, onlyClearsBits, sameBytes } from '../image/bytes.js';
import { rangeOf } from '../image/image.js';
import { intersect, subtractRanges, type ByteRange } from '../image/ranges.js';
import { sha256, type JournalRecord, type Landmark } from './record.js';

const LANDMARKS = 16;
const LANDMARK_SIZE = 128;

export type ReadRange = (range: ByteRange) => Promise<Uint8Array>;

/** Samples the chip outside `changing`: beside each end of it, where a unit's own data tends to be, and evenly. */
export async function takeLandmarks(
  read: ReadRange,
  size: number,
  changing: readonly ByteRange[],
): Promise<Landmark[]> {
  const stable = subtractRanges([{ offset: 0, length: size }], changing);
  const edges = stable.slice(0, LANDMARKS).flatMap(({ offset, length }) => [offset, offset + length - LANDMARK_SIZE]);
  const spread = Array.from({ length: LANDMARKS }, (_, index) => Math.floor((index * size) / LANDMARKS));
  const landmarks: Landmark[] = [];
  for (const offset of new Set([...edges, ...spread])) {
    const [range] = stable.flatMap((part) => intersect(part, { offset, length: LANDMARK_SIZE }) ?? []);
    if (!range) continue;
    const bytes = await read(range);
    landmarks.push({ ...range, sha256: sha256(bytes), plain: isFilledWith(bytes, bytes[0] ?? 0) });
  }
  return landmarks;
}

/** Whether the chip in the socket is the one that a journal was written for, in the state that the write left it. */
export async function matchContents(
  record: JournalRecord,
  read: ReadRange,
  hasUniqueId: boolean,
): Promise<'same' | 'other' | 'unsure'> {
  for (const landmark of record.landmarks) {
    if (sha256(await read(landmark)) !== landmark.sha256) return 'other';
  }
  let intact = true;
  for (const segment of record.kept) {
    const present = await read(rangeOf(segment));
    // The write only ever erases these bytes or programs their own values, so any other zero is someone else's.
    if (!onlyClearsBits(present, segment.data)) return 'unsure';
    intact &&= sameBytes(present, segment.data);
  }
  const recognised = hasUniqueId || record.landmarks.some((landmark) => !landmark.plain);
  return recognised || (intact && record.kept.length > 0) ? 'same' : 'unsure';
}
