import { createHash } from 'node:crypto';
import { IdentificationError } from '../errors/index.js';
import type { Image } from '../image/image.js';
import { listJournals } from '../journal/folder.js';
import { loadJournal } from '../journal/journal.js';
import { matchContents } from '../journal/match.js';
import type { JournalRecord } from '../journal/record.js';
import { journalOwner, type ChangeTarget } from './target.js';

export interface Unfinished {
  readonly path: string;
  readonly record: JournalRecord;
}

export function digestRequest(image: Image): string {
  const hash = createHash('sha256');
  for (const { offset, data } of image) hash.update(`${offset}+${data.length}:`).update(data);
  return hash.digest('hex');
}

/** The journal of this very chip, if it has one. With `resume` the user vouches for one that is in doubt. */
export async function findUnfinished(
  target: ChangeTarget,
  request: string,
  resume: boolean,
): Promise<Unfinished | undefined> {
  const doubtful: Unfinished[] = [];
  for (const path of listJournals(target.context.stateDirectory, journalOwner(target))) {
    const record = await loadJournal(path);
    if (!record) continue;
    const match = await matchContents(record, target.readPhysical, target.uniqueId !== undefined);
    if (match === 'same') return { path, record };
    if (match === 'unsure') doubtful.push({ path, record });
  }
  const likeliest = doubtful.findLast(({ record }) => record.request === request) ?? doubtful.at(-1);
  if (!likeliest || resume) return likeliest;
  const doubt = target.uniqueId
    ? 'this chip did not finish, and the bytes that it saved have since been changed'
    : `a ${target.chip.name} did not finish, and with no unique ID its contents do not show whether this is that chip`;
  throw new IdentificationError(
    'journal-in-doubt',
    `A write of ${likeliest.record.started} to ${doubt}. Nothing was changed.`,
    {
      hint: `To put the saved bytes back on this chip, add --resume. To give them up, delete ${likeliest.path}`,
    },
  );
}
