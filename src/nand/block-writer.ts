import { ChipError } from '../errors/index.js';
import { blankBytes } from '../image/bytes.js';
import type { Step } from '../spi/operation.js';
import { BUSY, byteOf, ERASE_FAILED, PROGRAM_FAILED, PROTECTION, READ_STATUS, WRITE_ENABLE } from './commands.js';
import type { Mode } from './configuration.js';
import type { NandDevice } from './device.js';
import { ProgramPace } from './program-pace.js';
import { MARKER_BYTES } from './spare.js';

export interface PageContent {
  readonly page: number;
  /** With the spare area. */
  readonly data: Uint8Array;
}

/** Erases and programs blocks. Make it once protection has been lifted. */
export class BlockWriter {
  private readonly pace: ProgramPace;

  private constructor(
    private readonly device: NandDevice,
    private readonly protection: number,
  ) {
    this.pace = new ProgramPace(device.times.program, device.link.limits, device.chip.pageSize);
  }

  static async open(device: NandDevice): Promise<BlockWriter> {
    return new BlockWriter(device, await device.readFeature(PROTECTION));
  }

  /**
   * Gives false if the chip says that the block has failed. The pages go out in one batch. If any meets a busy chip or
   * shows a failure, the block is begun again: pages must go in order, so one cannot be filled in later.
   */
  async rewrite(block: number, pages: readonly PageContent[], mode: Mode): Promise<boolean> {
    if (!(await this.erase(block, mode))) return this.blameBlock();
    if (await this.programAtOnce(pages, mode)) return true;
    await this.device.waitUntilIdle();
    if (!(await this.erase(block, mode))) return this.blameBlock();
    for (const page of pages) if (!(await programPage(this.device, page, mode))) return this.blameBlock();
    return true;
  }

  /** The failure bit means nothing here: what counts is whether the marker reads back. */
  async markBad(block: number, mode: Mode): Promise<void> {
    const { pageSize, spareSize, pagesPerBlock } = this.device.chip;
    const data = blankBytes(pageSize + spareSize).fill(0, pageSize, pageSize + MARKER_BYTES);
    await programPage(this.device, { page: block * pagesPerBlock, data }, this.device.rawMode(mode));
  }

  private async erase(block: number, mode: Mode): Promise<boolean> {
    const { device } = this;
    const page = block * device.chip.pagesPerBlock;
    const start = [WRITE_ENABLE, device.commands(mode).blockErase(page)];
    return !((await device.perform(mode, page, start, device.times.erase, `erasing block ${block}`)) & ERASE_FAILED);
  }

  private async programAtOnce(pages: readonly PageContent[], mode: Mode): Promise<boolean> {
    const { device } = this;
    if (!pages[0]) return true;
    const bracket = device.bracket(mode, pages[0].page);
    const delays = this.pace.delays();
    const steps: Step[] = [...bracket.enter];
    const polls = pages.map((page) => {
      steps.push(...programSteps(device, page, mode));
      return delays.map((micros) => steps.push({ micros }, READ_STATUS) - 1);
    });
    const replies = await device.link.run([...steps, ...bracket.leave]);
    const statuses = polls.map((indexes) => indexes.map((index) => byteOf(replies[index])));
    this.pace.learn(statuses.map((seen) => seen.findLastIndex((status) => status & BUSY) + 1));
    return bracket.held(replies) && statuses.every((seen) => !((seen.at(-1) ?? BUSY) & (BUSY | PROGRAM_FAILED)));
  }

  /** A locked block sets the same failure bits, and a dip in the supply locks them all. */
  private async blameBlock(): Promise<false> {
    if ((await this.device.readFeature(PROTECTION)) === this.protection) return false;
    throw new ChipError('chip-reset', 'The chip locked itself during the write, as it does when its supply dips.', {
      hint: 'Give it a stronger supply.',
    });
  }
}

/** Programs one page and waits for it. Gives false on a confirmed failure bit. */
export async function programPage(device: NandDevice, content: PageContent, mode: Mode): Promise<boolean> {
  const { page } = content;
  const status = await device.perform(
    mode,
    page,
    programSteps(device, content, mode),
    device.times.program,
    `programming page ${page}`,
  );
  return !(status & PROGRAM_FAILED);
}

function programSteps(device: NandDevice, { page, data }: PageContent, mode: Mode): Step[] {
  const commands = device.commands(mode);
  return [WRITE_ENABLE, ...commands.loads(page, data), commands.programExecute(page)];
}
