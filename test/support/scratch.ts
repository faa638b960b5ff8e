import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts until the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'spiprog-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A path in a new scratch folder. The file exists only if contents are given. */
export function scratchFile(name, contents?) {
  const path = join(scratchFolder(), name);
  if (contents !== undefined) writeFileSync(path, contents);
  return path;
}
