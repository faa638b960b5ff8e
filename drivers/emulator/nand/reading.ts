import { micros } from '../../../chips/schema/common.js';
import type { CacheRead } from '../../../chips/schema/nand.js';
import type { Instruction, Width } from '../die.js';
import type { NandCore } from './core.js';
import { parameterPage, UNIQUE_ID_BYTES, uniqueIdPage } from './factory-pages.js';
import { eccCode, FAILED, type EccOutcome } from './page-ecc.js';
import { STATUS, WRITE_ENABLED } from './registers.js';

const READ_DATA = 0x03;
/** Note 11 of the W25N01GV's instruction tables. */
const AFTER_CONTINUOUS_READ = micros(5, 5);

/** 13h. */
export function pageRead(core: NandCore): Instruction {
  return {
    addressBytes: 3,
    execute(row) {
      core.start({
        kind: 'wait',
        time: core.eccEnabled ? core.times.read : core.times.readWithoutEcc,
        finish() {
          loadCache(core, row % core.rows);
          core.registers.update(STATUS, WRITE_ENABLED, 0);
        },
      });
      return true;
    },
  };
}

export function loadCache(core: NandCore, row: number): void {
  const cache = core.cacheOfRow(row);
  const outcome = core.otpMode
    ? readOtpArea(core, row, cache)
    : core.array.read(core.physicalPage(row), cache, core.eccEnabled);
  core.cachedRow = row;
  if (outcome === FAILED) core.lastFailedRow = row;
  reportEcc(core, outcome, 1);
}

function readOtpArea(core: NandCore, row: number, cache: Uint8Array): EccOutcome {
  const page = core.otpPage(row);
  if (page !== undefined) return core.array.read(page, cache, core.eccEnabled);
  cache.fill(0xff);
  if (row === core.chip.uniqueIdPage) cache.set(uniqueIdPage(core.context.uniqueId(UNIQUE_ID_BYTES)));
  if (row === core.chip.parameterPage) cache.set(parameterPage(core.chip, core.times));
  return 0;
}

function reportEcc({ chip: { ecc }, registers }: NandCore, outcome: EccOutcome, failedPages: number): void {
  if (ecc) registers.update(STATUS, (ecc.codes.length - 1) << ecc.bit, eccCode(ecc, outcome, failedPages) << ecc.bit);
}

/** What the status register says of the page in the cache. */
function reportedEcc({ chip: { ecc }, registers }: NandCore): EccOutcome {
  const meaning = ecc?.codes[(registers.value(STATUS) >> ecc.bit) % ecc.codes.length] ?? 'clean';
  return { clean: 0, corrected: 1, failed: FAILED }[meaning];
}

export function cacheRead(core: NandCore, read: CacheRead): Instruction | undefined {
  const addressWidth = widthOf(read.mode[2]);
  const dataWidth = widthOf(read.mode[4]);
  if (dataWidth.lanes === 4 && !core.registers.matches(core.chip.quad)) return undefined;
  // The OTP area is always read from the buffer.
  if (isContinuous(core) && !core.otpMode) {
    return {
      addressWidth,
      dataWidth,
      dummyClocks: read.continuousClocks ?? 16 / addressWidth.lanes + read.dummyClocks,
      ...continuousRead(core),
    };
  }
  const dummyFirst = core.chip.dummyBeforeColumn === true && addressWidth.lanes === 1;
  return {
    addressBytes: dummyFirst ? 3 : 2,
    addressWidth,
    dataWidth,
    dummyClocks: dummyFirst && read.opcode === READ_DATA ? 0 : read.dummyClocks,
    output(target, address, position) {
      target.set(core.cacheFrom(address).subarray(position, position + target.length));
    },
  };
}

function isContinuous({ chip, registers }: NandCore): boolean {
  return registers.field(chip.bufferField) === 0 || registers.field(chip.continuousField) === 1;
}

function widthOf(digit: string | undefined): Width {
  if (digit === '4') return { lanes: 4 };
  return { lanes: digit === '2' ? 2 : 1 };
}

/** The main areas, from the page in the cache to the end of the array. */
function continuousRead(core: NandCore): Pick<Instruction, 'output' | 'execute'> {
  const { pageSize } = core.chip;
  const firstRow = core.cachedRow ?? core.rows;
  const cache = core.cacheOfRow(0);
  const following = new Uint8Array(cache.length);
  const outcomes = [reportedEcc(core)];
  let loaded = 0;

  function pageAt(index: number): Uint8Array {
    if (index === 0) return cache;
    if (firstRow + index >= core.rows) return following.fill(0xff);
    if (index !== loaded)
      outcomes[index] = core.array.read(core.physicalPage(firstRow + index), following, core.eccEnabled);
    loaded = index;
    return following;
  }

  return {
    output(target, _address, position) {
      for (let done = 0; done < target.length;) {
        const column = (position + done) % pageSize;
        const length = Math.min(pageSize - column, target.length - done);
        target.set(pageAt(Math.floor((position + done) / pageSize)).subarray(column, column + length), done);
        done += length;
      }
    },
    execute(_address, _data, replied) {
      endContinuousRead(core, firstRow, outcomes.slice(0, Math.max(1, Math.ceil(replied / pageSize))));
      return true;
    },
  };
}

function endContinuousRead(core: NandCore, firstRow: number, outcomes: readonly EccOutcome[]): void {
  const failedPages = outcomes.filter((outcome) => outcome === FAILED).length;
  if (failedPages > 0 && core.cachedRow !== undefined) core.lastFailedRow = firstRow + outcomes.lastIndexOf(FAILED);
  const worst = outcomes.reduce((most, outcome) => Math.max(most, outcome));
  reportEcc(core, worst, failedPages);
  // The sheet calls the buffer lost. Zeros will not pass for an erased page.
  core.cacheOfRow(0).fill(0);
  core.cachedRow = undefined;
  core.start({ kind: 'wait', time: AFTER_CONTINUOUS_READ, finish: () => undefined });
}
