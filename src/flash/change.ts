import {
  ChipError,
  IdentificationError,
  InterruptedError,
  MismatchError,
  SpiprogError,
  throwIfAborted,
} from '../errors/index.js';
import type { Image } from '../image/image.js';
import { subtractRanges, type ByteRange } from '../image/ranges.js';
import { removeJournal } from '../journal/journal.js';
import type { SavedProtection } from './features.js';
import type { ChangeOptions, ChangeResult } from './flash.js';
import { watchRanges } from './outside.js';
import { digestRequest, findUnfinished, type Unfinished } from './recovery.js';
import type { ChangeTarget } from './target.js';
import { WriteJournal } from './write-journal.js';

/** A write or an erase. `recovered` is what an unfinished write saved: it goes back wherever the image leaves a gap. */
export interface Change {
  /** What was asked for. It tells the same command from another. */
  readonly image: Image;
  /** The ranges that it may alter, in the addresses that protection uses. */
  locate(recovered: Image): Promise<readonly ByteRange[]>;
  /** Reads the chip and plans. It changes nothing. */
  prepare(recovered: Image): Promise<PreparedChange>;
}

export interface PreparedChange {
  readonly result: ChangeResult;
  /** Physical ranges that it may alter. They grow if data has to move on past a block that fails. */
  readonly touched: readonly ByteRange[];
  /** Bytes outside the image that the plan erases, with the recovered ones, at physical addresses. */
  readonly kept: Image;
  /** Carries out the plan and reads back, the kept bytes always. Sets `journal.keptIsSafe` once they have read back right. */
  execute(journal: WriteJournal): Promise<ChangeResult>;
}

interface Ready {
  readonly prepared: PreparedChange;
  /** Makes the change. Absent if there is none to make. */
  readonly commit?: () => Promise<ChangeResult>;
}

/** The frame of every write and erase: check, journal, lift protection, change, and put everything back. */
export async function changeChip(target: ChangeTarget, change: Change, options: ChangeOptions): Promise<ChangeResult> {
  const { prepared, commit } = await getReady(target, change, options).catch((error: unknown) => {
    if (error instanceof InterruptedError) error.message += ' The chip was not changed.';
    throw error;
  });
  return commit ? commit() : prepared.result;
}

async function getReady(target: ChangeTarget, change: Change, options: ChangeOptions): Promise<Ready> {
  if (!options.dryRun) target.context.checkMayChange();
  const request = options.requestId ?? digestRequest(change.image);
  const unfinished = await findUnfinished(target, request, options.resume === true);
  const recovered = unfinished?.record.kept ?? [];
  if (unfinished) await takeOver(target, unfinished, request, options);

  const ranges = await change.locate(recovered);
  const protection = await inspectProtection(target, change, ranges, unfinished, request, options);
  const prepared = await change.prepare(recovered);
  if (options.dryRun) return { prepared };

  await options.beforeChange?.();
  if (prepared.result.plan.length === 0) {
    if (unfinished) await removeJournal(unfinished.path);
    return { prepared };
  }
  const outside = subtractRanges([{ offset: 0, length: target.physicalSize }], prepared.touched);
  const checkOutside = options.verifyAll ? await watchRanges(target, outside, options) : undefined;
  throwIfAborted(options.signal);

  const commit = async (): Promise<ChangeResult> => {
    const journal = new WriteJournal(target, prepared.touched, { request, protection, path: unfinished?.path });
    await journal.begin(prepared.kept);
    const result = await executeUnprotected(target, prepared, journal, protection, ranges);
    await checkOutside?.(prepared.touched);
    return result;
  };
  return { prepared, commit };
}

async function takeOver(
  target: ChangeTarget,
  { record }: Unfinished,
  request: string,
  options: ChangeOptions,
): Promise<void> {
  target.context.link.warn(
    record.request === request
      ? `This chip has an unfinished write of ${record.started}, which this run takes up.`
      : `This chip has an unfinished write of other data, from ${record.started}. ` +
          'This run puts back the bytes that it saved, but its image stays incomplete.',
  );
  if (record.protection && !options.dryRun) await target.guard.restore(record.protection);
}

async function inspectProtection(
  { guard }: ChangeTarget,
  change: Change,
  ranges: readonly ByteRange[],
  unfinished: Unfinished | undefined,
  request: string,
  { unprotect = false }: ChangeOptions,
): Promise<SavedProtection | undefined> {
  if (!unfinished?.record.protection) return guard.inspect(ranges, unprotect);
  // The unfinished write had leave to lift protection, and that covers its own work but no other.
  if (unfinished.record.request !== request) await guard.inspect(await change.locate([]), unprotect);
  return guard.inspect(ranges, true);
}

async function executeUnprotected(
  { guard }: ChangeTarget,
  prepared: PreparedChange,
  journal: WriteJournal,
  protection: SavedProtection | undefined,
  ranges: readonly ByteRange[],
): Promise<ChangeResult> {
  const restore = async (): Promise<void> => protection && guard.restore(protection);
  let started = false;
  try {
    if (protection) await guard.lift(protection, ranges);
    started = true;
    const result = await prepared.execute(journal);
    await restore();
    await journal.remove();
    return result;
  } catch (error) {
    const restored = await restore().then(
      () => true,
      () => false,
    );
    const concluded =
      error instanceof ChipError || error instanceof MismatchError || error instanceof IdentificationError;
    const untouched = !started && prepared.result.recoveredBytes === 0;
    if (restored && (untouched || (concluded && journal.keptIsSafe))) await journal.remove();
    else if (error instanceof SpiprogError) describeUnfinished(error, restored);
    throw error;
  }
}

function describeUnfinished(error: SpiprogError, protectionRestored: boolean): void {
  error.message += ` The chip is partly written${protectionRestored ? '' : ', and its protection may still be lifted'}.`;
  error.hint = `${error.hint} Run the same command again to finish; no byte outside the image will be lost.`.trim();
}
