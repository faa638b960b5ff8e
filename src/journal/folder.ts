import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The chip that a journal belongs to. */
export interface JournalOwner {
  readonly jedecId: string;
  readonly die: number;
  readonly uniqueId: string | undefined;
}

const SUFFIX = '.journal';

/** The first three ID bytes only, as an entry may come to list more of them. */
function stem({ jedecId, die, uniqueId }: JournalOwner): string {
  return `${jedecId.slice(0, 6)}-die${die}-${uniqueId ?? 'unit'}-`;
}

/** The journals that may be this chip's, oldest first. With a unique ID there is one at most. */
export function listJournals(folder: string, owner: JournalOwner): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.startsWith(stem(owner)) && name.endsWith(SUFFIX));
    return names.sort().map((name) => join(folder, name));
  } catch {
    // No folder, no journals. If one is needed and cannot be written, that is reported then.
    return [];
  }
}

export function newJournalPath(folder: string, owner: JournalOwner): string {
  return join(folder, `${stem(owner)}${Date.now()}${Math.random().toString(36).slice(2, 8)}${SUFFIX}`);
}
