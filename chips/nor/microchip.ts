import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import { sst26Erasers } from './families/microchip.js';
import { V1_8, V3_3 } from './voltages.js';

export const microchip: Vendor = {
  vendor: 'Microchip/SST',
  nor: [
    { name: 'SST25VF020B', aliases: ['SST25PF020B'], jedecId: 'bf258c', size: 256 * KiB, voltage: V3_3, family: 'sst25vf020b', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'SST25VF040B', jedecId: 'bf258d', size: 512 * KiB, voltage: V3_3, family: 'sst25vf-b', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25VF080B', jedecId: 'bf258e', size: MiB, voltage: V3_3, family: 'sst25vf-b', sources: ['flashrom', 'u-boot', 'dediprog'] },
    { name: 'SST25VF016B', jedecId: 'bf2541', size: 2 * MiB, voltage: V3_3, family: 'sst25vf-b', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25VF032B', jedecId: 'bf254a', size: 4 * MiB, voltage: V3_3, family: 'sst25vf-b', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25VF064C', jedecId: 'bf254b', size: 8 * MiB, voltage: V3_3, family: 'sst25vf064c', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF512', jedecId: 'bf2501', size: 64 * KiB, voltage: V1_8, family: 'sst25wf-small', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF010', jedecId: 'bf2502', size: 128 * KiB, voltage: V1_8, family: 'sst25wf-small', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF020', jedecId: 'bf2503', size: 256 * KiB, voltage: V1_8, family: 'sst25wf-small', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF040', jedecId: 'bf2504', size: 512 * KiB, voltage: V1_8, family: 'sst25wf', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF080', jedecId: 'bf2505', size: MiB, voltage: V1_8, family: 'sst25wf', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25VF512', aliases: ['SST25VF512A'], jedecId: 'bf48', size: 64 * KiB, voltage: V3_3, family: 'sst25vf', idCommand: 0x90, sources: ['flashrom', 'dediprog'] },
    { name: 'SST25VF010', aliases: ['SST25VF010A'], jedecId: 'bf49', size: 128 * KiB, voltage: V3_3, family: 'sst25vf', idCommand: 0x90, sources: ['flashrom', 'dediprog'] },
    { name: 'SST25VF020', aliases: ['SST25LF020A'], jedecId: 'bf43', size: 256 * KiB, voltage: V3_3, family: 'sst25vf', idCommand: 0x90, sources: ['flashrom', 'dediprog'] },
    { name: 'SST25VF040', aliases: ['SST25LF040A'], jedecId: 'bf44', size: 512 * KiB, voltage: V3_3, family: 'sst25vf', idCommand: 0x90, sources: ['flashrom', 'dediprog'] },
    { name: 'SST25LF080A', jedecId: 'bf80', size: MiB, voltage: [3, 3.6], family: 'sst25vf-byte', idCommand: 0x90, sources: ['flashrom', 'dediprog'] },
    { name: 'SST25WF020A', jedecId: '621612', size: 256 * KiB, voltage: V1_8, family: 'plain', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF040B', jedecId: '621613', size: 512 * KiB, voltage: V1_8, family: 'plain', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'SST25WF080B', jedecId: '621614', size: MiB, voltage: V1_8, family: 'plain', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'SST26VF016B', aliases: ['SST26VF016BA'], jedecId: 'bf2641', size: 2 * MiB, voltage: V3_3, family: 'sst26', erasers: sst26Erasers(2 * MiB), sources: ['flashrom', 'ufprog'] },
    { name: 'SST26VF032B', aliases: ['SST26VF032BA'], jedecId: 'bf2642', size: 4 * MiB, voltage: V3_3, family: 'sst26', erasers: sst26Erasers(4 * MiB), sources: ['sfdp', 'flashrom'] },
    { name: 'SST26VF064B', aliases: ['SST26VF064BA'], jedecId: 'bf2643', size: 8 * MiB, voltage: V3_3, family: 'sst26', erasers: sst26Erasers(8 * MiB), sources: ['flashrom', 'ufprog'] },
    { name: 'SST26WF040B', jedecId: 'bf2654', size: 512 * KiB, voltage: V1_8, family: 'sst26', erasers: sst26Erasers(512 * KiB), sources: ['ufprog', 'dediprog'] },
    { name: 'SST26WF080B', jedecId: 'bf2658', size: MiB, voltage: V1_8, family: 'sst26', erasers: sst26Erasers(MiB), sources: ['ufprog', 'dediprog'] },
    { name: 'SST26WF016B', jedecId: 'bf2651', size: 2 * MiB, voltage: V1_8, family: 'sst26', erasers: sst26Erasers(2 * MiB), sources: ['ufprog', 'u-boot'] },
    { name: 'SST26WF064C', jedecId: 'bf2653', size: 8 * MiB, voltage: V1_8, family: 'sst26', erasers: sst26Erasers(8 * MiB), sources: ['ufprog', 'dediprog'] },
  ],
};
