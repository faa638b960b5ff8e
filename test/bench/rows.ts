const MiB = 1 << 20;
const BRIDGES = ['ft2232h', 'ch341a', 'buspirate', 'serprog'];
const WORKLOADS = ['read', 'rewrite', 'patch'];

// `peer` is flashrom's name for the part, where flashrom can take part.
const SMALL = { chip: 'W25Q32JV', peer: 'W25Q32.V', size: 4 * MiB };
const LARGE = { chip: 'W25Q256JV', peer: 'W25Q256FV', size: 32 * MiB };
const NAND = { chip: 'W25N01GV', size: 32 * MiB, variant: 'nand' };

const rows = [
  ...BRIDGES.flatMap((bridge) => WORKLOADS.map((workload) => ({ bridge, workload, ...SMALL }))),
  ...WORKLOADS.map((workload) => ({ bridge: 'ft2232h', workload, ...LARGE })),
  ...['read', 'rewrite'].map((workload) => ({ bridge: 'ft2232h', workload, ...NAND })),
  ...['max', 'erratic'].map((chiptime) => ({
    bridge: 'ft2232h',
    workload: 'rewrite',
    ...SMALL,
    chiptime,
    variant: chiptime,
  })),
  { bridge: 'emulator', workload: 'rewrite', ...SMALL, peer: undefined },
  { bridge: 'emulator', workload: 'rewrite', chip: 'W25R128JV', peer: 'W25Q128.V', size: 16 * MiB },
  { bridge: 'emulator', workload: 'rewrite', ...LARGE, peer: undefined },
  { bridge: 'emulator', workload: 'probe', ...SMALL, peer: undefined },
].map((row) => ({ ...row, words: [row.bridge, row.workload, `${row.size / MiB}M`, row.variant].filter(Boolean) }));

/** A filter such as `ch341a/read` picks the rows that have all its words. With none, all rows are picked. */
export function pickRows(filters) {
  const matches = (row, filter) => filter.split('/').every((word) => row.words.includes(word));
  const idle = filters.find((filter) => !rows.some((row) => matches(row, filter)));
  if (idle) throw new Error(`No row matches "${idle}". --list shows them all.`);
  return rows.filter((row) => filters.length === 0 || filters.some((filter) => matches(row, filter)));
}
