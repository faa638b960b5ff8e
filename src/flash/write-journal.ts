import { overlayImages, type Image } from '../image/image.js';
import type { ByteRange } from '../image/ranges.js';
import { newJournalPath } from '../journal/folder.js';
import { removeJournal, saveJournal } from '../journal/journal.js';
import { takeLandmarks } from '../journal/match.js';
import type { JournalRecord } from '../journal/record.js';
import type { SavedProtection } from './features.js';
import { journalOwner, type ChangeTarget } from './target.js';

/** The journal of the write under way. */
export class WriteJournal {
  /** Every kept byte is known to be on the chip. */
  keptIsSafe = true;
  private readonly path: string;
  private record: JournalRecord;
  private stored: boolean;

  /** `changing` is every physical range that the write may touch. An earlier journal's `path` is taken over. */
  constructor(
    private readonly target: ChangeTarget,
    private readonly changing: readonly ByteRange[],
    { request, protection, path }: { request: string; protection?: SavedProtection; path?: string },
  ) {
    this.path = path ?? newJournalPath(target.context.stateDirectory, journalOwner(target));
    this.stored = path !== undefined;
    this.record = { started: new Date().toISOString(), request, protection, kept: [], landmarks: [] };
  }

  async begin(kept: Image): Promise<void> {
    if (kept.length > 0 || this.record.protection || this.stored) return this.keep(kept);
    // With nothing to lose, a journal only marks the chip as half written, which is no reason to refuse the work.
    if (this.target.uniqueId) await this.keep([]).catch(() => undefined);
  }

  /** Saves bytes, at physical addresses, that are about to be erased. They replace any saved there before. */
  async keep(kept: Image): Promise<void> {
    const { uniqueId, readPhysical, physicalSize } = this.target;
    const known = uniqueId !== undefined || this.record.landmarks.length > 0;
    const landmarks = known ? this.record.landmarks : await takeLandmarks(readPhysical, physicalSize, this.changing);
    this.record = { ...this.record, landmarks, kept: overlayImages(this.record.kept, kept) };
    await saveJournal(this.path, this.record);
    this.stored = true;
    if (kept.length > 0) this.keptIsSafe = false;
  }

  async remove(): Promise<void> {
    if (this.stored) await removeJournal(this.path);
  }
}
