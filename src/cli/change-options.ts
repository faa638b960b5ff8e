import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { UsageError } from '../errors/index.js';
import type { ChangeOptions, ChangeResult } from '../flash/flash.js';
import type { FlashChip } from '../programmer/flash-chip.js';
import { counted, formatRange, formatSize, formatTable } from '../text/format.js';
import { addAccessOptions, describeFindings, parseAccess, type AccessFlags } from './access-options.js';
import type { Report } from './command.js';
import type { Context } from './context.js';
import type { Unit } from './unit.js';

/** What `write` and `erase` share, as typed. */
export interface ChangeFlags extends AccessFlags {
  readonly unprotect?: boolean;
  readonly dryRun?: boolean;
  readonly verify?: boolean;
  readonly verifyAll?: boolean;
  readonly backup?: string;
  readonly resume?: boolean;
}

const LISTED_STEPS = 24;

export function addChangeOptions(command: Command): Command {
  return addAccessOptions(
    command
      .option('--unprotect', 'lift write protection, and put it back afterwards')
      .option('--dry-run', 'show the plan and change nothing')
      .option('--no-verify', 'do not read back')
      .option('--verify-all', 'also check that the rest of the chip has not changed')
      .option('--backup <file>', 'save a checked dump first; never overwrites')
      .option('--resume', 'finish an interrupted write, vouching that this is the same chip'),
  );
}

export function parseChange(flags: ChangeFlags, context: Context): ChangeOptions {
  const { unprotect, dryRun, verify, verifyAll, resume } = flags;
  if (verify === false && verifyAll) {
    throw new UsageError('bad-usage', '--no-verify and --verify-all contradict each other.', {
      hint: 'Give one of them.',
    });
  }
  if (flags.backup !== undefined && (context.options.programmer?.length ?? 0) > 1) {
    throw new UsageError('bad-usage', '--backup names one file, so it takes one programmer.', {
      hint: 'Back up each unit with "spiprog read" first.',
    });
  }
  return { ...parseAccess(flags), unprotect, dryRun, verify, verifyAll, resume };
}

/** Checks that a backup can be made, and gives the step that makes it. */
export function backupStep(
  path: string | undefined,
  flash: FlashChip,
  unit: Unit,
  access: ChangeOptions,
): () => Promise<void> {
  if (path !== undefined && existsSync(path)) {
    if (!flash.hasUnfinishedWrite) {
      throw new UsageError(
        'backup-exists',
        `${path} already exists, and a backup never overwrites. Nothing was changed.`,
        {
          hint: 'Give another name, or move the earlier backup away.',
        },
      );
    }
    unit.warn(`${path} already exists and is kept, as the chip is half written and no new backup would be whole.`);
  } else if (path !== undefined) {
    return async () => {
      const file = await (await import('../storage/atomic-file.js')).AtomicFile.create(path, { exclusive: true });
      const placement = flash.chip.kind === 'nand' ? { badBlocks: 'keep' as const } : {};
      try {
        await flash.readTo((bytes) => file.append(bytes), {
          ...unit.watch,
          io: access.io,
          oob: access.oob,
          ecc: access.ecc,
          ...placement,
        });
        await file.commit();
      } finally {
        await file.discard();
      }
    };
  }
  return () => Promise.resolve();
}

/** `done` is as "Wrote 4 MiB to W25Q32JV". */
export function changeReport(result: ChangeResult, options: ChangeOptions, done: string): Report {
  const { plan, estimatedSeconds, ...counts } = result;
  const work = `${formatSize(result.erasedBytes)} erased, ${formatSize(result.programmedBytes)} programmed`;
  const recovered =
    result.recoveredBytes > 0
      ? [
          `${counted(result.recoveredBytes, 'byte')} beside the image ${options.dryRun ? 'would be' : 'were'} restored from the journal.`,
        ]
      : [];
  if (options.dryRun) {
    const rows = formatTable(
      plan.slice(0, LISTED_STEPS).map((step) => [`  ${step.action}`, formatRange(step), formatSize(step.length)]),
    );
    const more =
      plan.length > LISTED_STEPS
        ? [`  and ${counted(plan.length - LISTED_STEPS, 'more step')}; --json lists them all`]
        : [];
    return {
      json: { ...counts, dryRun: true, plan, estimatedSeconds },
      text: [
        `Dry run, nothing changed. The plan has ${work}, in about ${estimatedSeconds.toFixed(1)} s.`,
        ...rows,
        ...more,
        ...recovered,
        ...describeFindings(result),
      ],
      isAnswer: true,
    };
  }
  const verified = options.verify !== false;
  const outcome =
    plan.length === 0
      ? 'the chip already held that, so nothing was changed'
      : `${work}, ${verified ? 'verified' : 'not verified'}`;
  return { json: { ...counts, verified }, text: [`${done}: ${outcome}.`, ...recovered, ...describeFindings(result)] };
}
