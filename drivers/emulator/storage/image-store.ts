import { closeSync, existsSync, rmSync } from 'node:fs';
import type { Chip } from '../../../chips/schema/chip.js';
import type { Cells } from '../die.js';
import { diesOf } from '../options.js';
import { openCellFile, rawFormat, sparseFormat } from './cell-files.js';
import { FileCells } from './file-cells.js';
import { StateFile } from './state-file.js';
import type { ChipState, ChipStore } from './store.js';
import { type Flushable, WriteBehind } from './write-behind.js';

/** A chip in files: die 0 in the image, and the other dies and the state beside it. The caller holds the lock. */
export class ImageStore implements ChipStore {
  readonly saved: ChipState | undefined;
  private readonly writer = new WriteBehind();
  private readonly stateFile: StateFile;
  private readonly descriptors: number[] = [];
  private stateWriter: Flushable | undefined;

  constructor(
    private readonly image: string,
    private readonly chip: Chip,
  ) {
    this.stateFile = new StateFile(`${image}.state.json`, chip.name);
    if (existsSync(image)) this.saved = this.stateFile.load();
    else this.forgetEarlierChip();
  }

  cells(die: number, size: number): Cells {
    const path = this.pathOf(die);
    const format = die === 0 && diesOf(this.chip)[0]?.kind === 'nor' ? rawFormat : sparseFormat;
    if (!existsSync(path)) format.createBlank(path, size);
    const file = openCellFile(path, format, size);
    this.descriptors.push(file.fd);
    return new FileCells(size, file, this.writer);
  }

  changed(state: () => ChipState): void {
    this.writer.defer((this.stateWriter ??= { flush: () => this.stateFile.save(state()) }));
  }

  flush(): void {
    this.writer.flush();
  }

  /** Also stores what changes too often to be reported, such as the write-enable latch. */
  flushAll(): void {
    this.writer.flush();
    this.stateWriter?.flush();
  }

  close(): void {
    for (const fd of this.descriptors.splice(0)) closeSync(fd);
  }

  private pathOf(die: number): string {
    return die === 0 ? this.image : `${this.image}.die${die}`;
  }

  /** Deleting the image is how a user asks for a new chip, which must not inherit locks or another die's data. */
  private forgetEarlierChip(): void {
    this.stateFile.remove();
    for (let die = 1; die < diesOf(this.chip).length; die++) rmSync(this.pathOf(die), { force: true });
  }
}
