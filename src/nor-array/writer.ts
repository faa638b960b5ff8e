import { ChipError } from '../errors/index.js';
import type { PreparedChange } from '../flash/change.js';
import type { ChangeOptions, ChangeResult, Progress } from '../flash/flash.js';
import { ProgressMeter } from '../flash/progress.js';
import type { WriteJournal } from '../flash/write-journal.js';
import { differingRanges, sameBytes } from '../image/bytes.js';
import { clipImage, coveredRanges, overlayImages, type Image } from '../image/image.js';
import { mergeRanges, splitRange, subtractRanges, totalLength, type ByteRange } from '../image/ranges.js';
import { counted, formatAddress, hexBytes } from '../text/format.js';
import type { NorArray } from './array.js';
import { Executor } from './executor.js';
import { planWrite, stepsOf, type Job, type Plan } from './plan.js';
import { readConfirmed } from './reader.js';
import { scan } from './scan.js';
import { compareSector, isChanging, type Sector } from './sector.js';
import { falseSize, hasWrapped, suspectWrap } from './wrap-check.js';

const REPAIRS = 3;

export interface Surveyed {
  readonly image: Image;
  readonly recovered: Image;
  readonly sectors: readonly Sector[];
  readonly phase: Progress['phase'];
}

/** Takes surveyed sectors to their wanted contents: plan, execute, read back, repair. */
export class Writer implements PreparedChange {
  readonly touched: readonly ByteRange[];
  readonly kept: Image;
  readonly result: ChangeResult;
  private readonly plan: Plan;
  private readonly executor: Executor;
  /** What the touched sectors hold outside the image. */
  private readonly neighbours: Image;

  constructor(
    private readonly array: NorArray,
    private readonly surveyed: Surveyed,
    private readonly options: ChangeOptions,
  ) {
    const { image, recovered, sectors } = surveyed;
    const contents = sectors.map(({ offset, wanted }) => ({ offset, data: wanted }));
    this.touched = mergeRanges(sectors);
    this.neighbours = subtractRanges(this.touched, coveredRanges(image)).flatMap((gap) => clipImage(contents, gap));
    this.executor = new Executor(array, options);
    this.plan = this.planFor(sectors);
    const stillOwed = subtractRanges(coveredRanges(recovered), coveredRanges(image));
    this.kept = overlayImages(
      stillOwed.flatMap((range) => clipImage(recovered, range)),
      this.erasedNeighbours(this.plan),
    );
    const plan = stepsOf(this.plan.jobs, array.geometry.pageSize);
    const readBack =
      options.verify === false ? 0 : totalLength(this.plan.jobs) * array.device.link.limits.microsPerByte;
    this.result = {
      plan,
      erasedBytes: totalLength(plan.filter((step) => step.action === 'erase')),
      programmedBytes: totalLength(plan.filter((step) => step.action === 'program')),
      repairedPages: 0,
      recoveredBytes: totalLength(stillOwed),
      estimatedSeconds: (this.plan.micros + readBack) / 1e6,
    };
  }

  async execute(journal: WriteJournal): Promise<ChangeResult> {
    const meter = new ProgressMeter(this.options, this.surveyed.phase, this.plan.jobs);
    const [first, ...others] = this.plan.jobs;
    if (first) await this.runWatchingForWrap(first, meter, journal);
    for (const job of others) await this.executor.run(job, this.neighbours, meter);
    meter.finish();
    return { ...this.result, repairedPages: await this.readBackAndRepair(journal) };
  }

  private async runWatchingForWrap(job: Job, meter: ProgressMeter, journal: WriteJournal): Promise<void> {
    const suspicion = await suspectWrap(this.array, this.surveyed.sectors, job);
    if (!suspicion) return this.executor.run(job, this.neighbours, meter);
    // A job as large as the suspected size is one whose every cell was meant to be replaced anyway.
    const undo: Sector[] = [];
    for (const sector of job.length <= suspicion.size ? job.sectors : []) {
      const old = sector.old ?? (isChanging(sector) ? await readConfirmed(this.array, sector) : sector.wanted);
      if (old !== sector.wanted || job.erase) undo.push({ ...sector, wanted: old, needsErase: true, patches: [] });
    }
    await this.executor.run(job, this.neighbours, meter);
    if (!(await hasWrapped(this.array, suspicion))) return;
    const undone = undo.length > 0 && (await this.undo(undo, journal));
    throw falseSize(this.array, suspicion, undone);
  }

  private async undo(sectors: readonly Sector[], journal: WriteJournal): Promise<boolean> {
    const old = sectors.map(({ offset, wanted }) => ({ offset, data: wanted }));
    for (const job of this.planFor(sectors).jobs) await this.executor.run(job, old);
    const undone = (await this.wrongAmong(sectors)).length === 0;
    journal.keptIsSafe ||= undone && this.surveyed.recovered.length === 0;
    return undone;
  }

  /** Gives the number of pages that had to be repaired. */
  private async readBackAndRepair(journal: WriteJournal): Promise<number> {
    const { device, geometry } = this.array;
    const repaired = new Set<number>();
    let wrong = await this.wrongAmong(this.toReadBack());
    for (let round = 1; wrong.length > 0; round++) {
      const mismatches = wrong.flatMap(({ offset, old, wanted }) => differingRanges(old ?? wanted, wanted, offset));
      if (round > REPAIRS) {
        journal.keptIsSafe = mismatches.every((range) => clipImage(this.neighbours, range).length === 0);
        throw stillWrong(wrong, mismatches);
      }
      for (const page of mismatches.flatMap((range) => [...splitRange(range, geometry.pageSize)])) {
        repaired.add(page.offset - (page.offset % geometry.pageSize));
      }
      // Programming again is tried first. If that fails, so may a part that takes one program per erase.
      const plan = this.planFor(round === 1 ? wrong : wrong.map((sector) => ({ ...sector, needsErase: true })));
      const atRisk = this.erasedNeighbours(plan);
      if (atRisk.length > 0) await journal.keep(atRisk);
      for (const job of plan.jobs) await this.executor.run(job, this.neighbours);
      wrong = await this.wrongAmong(wrong);
    }
    journal.keptIsSafe = true;
    const [firstRepaired] = repaired;
    if (firstRepaired !== undefined) {
      device.link.warn(
        `${counted(repaired.size, 'page')} read back wrong, the first at ${formatAddress(firstRepaired)}; repaired and checked.`,
      );
    }
    return repaired.size;
  }

  private toReadBack(): readonly Sector[] {
    const changed = this.plan.jobs.flatMap((job) => job.sectors);
    if (this.options.verify === false) return changed.filter((sector) => clipImage(this.neighbours, sector).length > 0);
    // Wires that flip read bits can flip address bits too, so then nothing is taken as left alone.
    return this.options.verifyAll || this.array.device.link.health.errors > 0 ? this.surveyed.sectors : changed;
  }

  private async wrongAmong(sectors: readonly Sector[]): Promise<Sector[]> {
    const compared = await scan(
      this.array,
      {
        phase: 'verify',
        ranges: sectors,
        isDoubtful: (sector, bytes) => !sameBytes(bytes, sector.wanted),
        judge: (sector, bytes) => compareSector(sector, bytes, sector.wanted, [sector], this.array.geometry.pageSize),
      },
      this.options,
    );
    return compared.filter(isChanging);
  }

  private planFor(sectors: readonly Sector[]): Plan {
    const { device, geometry } = this.array;
    const perByte = device.link.limits.microsPerByte;
    const bytesPerCommand = { byte: 1, 'aai-byte': 1, 'aai-word': 2, page: geometry.pageSize }[
      device.chip.programming ?? 'page'
    ];
    return planWrite(sectors, geometry, (pieces) =>
      pieces.reduce(
        (sum, { length }) =>
          sum + Math.ceil(length / bytesPerCommand) * geometry.programTime.typical + length * perByte,
        0,
      ),
    );
  }

  private erasedNeighbours(plan: Plan): Image {
    return plan.jobs.flatMap((job) => (job.erase ? clipImage(this.neighbours, job) : []));
  }
}

function stillWrong(wrong: readonly Sector[], mismatches: readonly ByteRange[]): ChipError {
  const address = mismatches[0]?.offset ?? 0;
  const byteOf = (bytes: Uint8Array | undefined): string => {
    const index = address - (wrong[0]?.offset ?? 0);
    return hexBytes(bytes?.subarray(index, index + 1) ?? new Uint8Array());
  };
  const count = totalLength(mismatches);
  return new ChipError(
    'write-failed',
    `The byte at ${formatAddress(address)} reads ${byteOf(wrong[0]?.old)} instead of ${byteOf(wrong[0]?.wanted)} after ${REPAIRS} repairs` +
      `${count > 1 ? `, and ${counted(count - 1, 'other byte')} also` : ''}. The rest of what was written reads back right.`,
    {
      hint:
        count > 64
          ? 'So many suggest protection that spiprog does not know of, or a weak supply. Check "spiprog protect status" and the /WP pin.'
          : 'The cell is stuck or worn out. Replace the chip.',
      data: { address, mismatches: mergeRanges(mismatches).slice(0, 1000) },
    },
  );
}
