import { existsSync } from 'node:fs';
import { UsageError } from '../errors/index.js';
import type { ChangeOptions } from '../flash/flash.js';
import type { FlashChip } from '../programmer/flash-chip.js';
import type { Unit } from './unit.js';

type Step = () => Promise<void>;

/** Checks that a backup can be made, and gives the step that makes it. */
export function backupStep(
  path: string | undefined,
  flash: FlashChip,
  unit: Unit,
  options: ChangeOptions,
): Step | undefined {
  if (path === undefined) return undefined;
  if (!existsSync(path)) return () => save(path, flash, options);
  if (!flash.hasUnfinishedWrite) {
    const message = `${path} already exists, and a backup never overwrites. Nothing was changed.`;
    throw new UsageError('backup-exists', message, { hint: 'Give another name, or move the earlier backup away.' });
  }
  unit.warn(`${path} already exists and is kept, as the chip is half written and no new backup would be whole.`);
  return undefined;
}

/** In the format that its name gives, so that `write` takes it back. */
async function save(path: string, flash: FlashChip, options: ChangeOptions): Promise<void> {
  const { AtomicFile } = await import('../storage/atomic-file.js');
  const { chooseOutputFormat, createDump } = await import('../formats/dump.js');
  const { io, oob, ecc, signal, onProgress } = options;
  const access = {
    io,
    oob,
    ecc,
    signal,
    onProgress,
    ...(flash.chip.kind === 'nand' && { badBlocks: 'keep' as const }),
  };
  const format = chooseOutputFormat(path);
  const file = await AtomicFile.create(path, { exclusive: true });
  try {
    const dump = createDump(format, { offset: 0, length: flash.capacity(access) }, (bytes) => file.append(bytes));
    let offset = 0;
    await flash.readMeanwhile(async (bytes) => {
      await dump.write(offset, bytes);
      offset += bytes.length;
    }, access);
    await dump.end();
    await file.commit();
  } finally {
    await file.discard();
  }
}
