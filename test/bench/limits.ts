import { findChip } from '../support/emulator.js';

/** What a byte costs on each link at its best, in microseconds: SCK, and the host link where the two do not overlap. */
const MICROS_PER_BYTE = { ft2232h: 8 / 30, ch341a: 7.8, buspirate: 10 / 2 + 8 / 8, serprog: 1.2 + 8 / 12 };
/** The share of operations that take the datasheet's maximum time. */
const SLOW_SHARE = { max: 1, erratic: 1 / 20 };

function geometry(chip) {
  if (chip.kind === 'nor') {
    const whole = chip.chipErase ? [{ size: chip.size, time: chip.chipErase.time }] : [];
    return { erasers: [...chip.erasers, ...whole], programTime: chip.programTime };
  }
  return {
    erasers: [{ size: chip.pageSize * chip.pagesPerBlock, time: chip.times.erase }],
    programTime: chip.times.program,
  };
}

/** In seconds: the datasheet's erase and program times, plus each needed byte crossing the link once. */
export function limitFor({ bridge, workload, chip: name, size, chiptime }) {
  if (bridge === 'emulator') return undefined;
  const chip = findChip(name);
  const { erasers, programTime } = geometry(chip);
  const mean = ({ typical, max }) => typical + (max - typical) * (SLOW_SHARE[chiptime] ?? 0);
  const transfer = (bytes) => bytes * MICROS_PER_BYTE[bridge];
  const rewrite = (bytes) =>
    Math.min(...erasers.filter((each) => each.size <= bytes).map((each) => (bytes / each.size) * mean(each.time))) +
    (bytes / chip.pageSize) * mean(programTime) +
    2 * transfer(bytes);
  const sector = Math.min(...erasers.map((each) => each.size));
  return { read: transfer(size), rewrite: rewrite(size), patch: transfer(size) + rewrite(sector) }[workload] / 1e6;
}
