import type { Vendor } from '../schema/chip.js';
import { KiB, MiB } from '../schema/common.js';
import type { ProtectionScheme } from '../schema/protection.js';
import { allButTop, bootBlocks, erase32, erase4_32, erase4_64, levelTable } from './families/common.js';
import { V1_8, V3_3 } from './voltages.js';

/** BP3 moves the range to the other end. */
function allButOneEnd(size: number): ProtectionScheme {
  const lengths = allButTop(size, 64 * KiB);
  return levelTable([...lengths, ...lengths.map(Math.abs)]);
}

export const eon: Vendor = {
  vendor: 'EON',
  nor: [
    // Within most of these IDs, the plain, A and B revisions protect different ranges and cannot be told apart.
    { name: 'EN25QH16', aliases: ['EN25QH16A', 'EN25QH16B'], jedecId: '1c7015', size: 2 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog'] },
    { name: 'EN25QH32', aliases: ['EN25QH32A', 'EN25QH32B'], jedecId: '1c7016', size: 4 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog'] },
    { name: 'EN25QH64', aliases: ['EN25QH64A'], jedecId: '1c7017', size: 8 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25QH128', aliases: ['EN25QH128A'], jedecId: '1c7018', size: 16 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'u-boot'] },
    { name: 'EN25QA32A', aliases: ['EN25QA32B'], jedecId: '1c6016', size: 4 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['ufprog', 'dediprog', 'imsprog'] },
    { name: 'EN25QA64A', jedecId: '1c6017', size: 8 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['ufprog', 'dediprog', 'imsprog'] },
    { name: 'EN25QA128A', jedecId: '1c6018', size: 16 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['ufprog', 'dediprog', 'imsprog'] },
    { name: 'EN25Q40', aliases: ['EN25Q40A', 'EN25Q40B'], jedecId: '1c3013', size: 512 * KiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog'] },
    { name: 'EN25Q80A', aliases: ['EN25Q80B', 'EN25Q80C'], jedecId: '1c3014', size: MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog'] },
    { name: 'EN25Q16', aliases: ['EN25Q16A'], jedecId: '1c3015', size: 2 * MiB, voltage: V3_3, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25Q32B', aliases: ['EN25Q32A', 'EN25Q32C'], jedecId: '1c3016', size: 4 * MiB, voltage: V3_3, family: 'plain-bp4', protection: allButOneEnd(4 * MiB), sources: ['flashrom', 'ufprog'] },
    { name: 'EN25Q64', jedecId: '1c3017', size: 8 * MiB, voltage: V3_3, family: 'plain-bp4', protection: allButOneEnd(8 * MiB), sources: ['flashrom', 'ufprog'] },
    { name: 'EN25Q128', jedecId: '1c3018', size: 16 * MiB, voltage: V3_3, family: 'plain-bp4', protection: allButOneEnd(16 * MiB), sources: ['flashrom', 'ufprog'] },
    { name: 'EN25QH256', aliases: ['EN25QH256A'], jedecId: '1c7019', size: 32 * MiB, voltage: V3_3, family: 'plain-bp4', addressing: { mode: {} }, sources: ['ufprog', 'dediprog'] },
    { name: 'EN25QE16A', jedecId: '1c4115', size: 2 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['ufprog', 'dediprog', 'imsprog'] },
    { name: 'EN25QE32A', jedecId: '1c4116', size: 4 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['ufprog', 'dediprog', 'imsprog'] },
    { name: 'EN25QW16A', jedecId: '1c6115', size: 2 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['ufprog', 'imsprog'] },
    { name: 'EN25QW32A', jedecId: '1c6116', size: 4 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['ufprog', 'imsprog'] },
    { name: 'EN25QX64A', jedecId: '1c7117', size: 8 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['ufprog', 'imsprog'] },
    { name: 'EN25QX128A', jedecId: '1c7118', size: 16 * MiB, voltage: V3_3, family: 'sec-tb-split', sources: ['flashrom', 'dediprog', 'rockchip'] },
    { name: 'EN25SE16A', jedecId: '1c4815', size: 2 * MiB, voltage: V1_8, family: 'sec-tb-split', sources: ['ufprog', 'imsprog'] },
    { name: 'EN25SE32A', jedecId: '1c4816', size: 4 * MiB, voltage: V1_8, family: 'sec-tb-split', sources: ['ufprog', 'imsprog'] },
    { name: 'EN25SX64A', jedecId: '1c7817', size: 8 * MiB, voltage: V1_8, family: 'qe-split', sources: ['dediprog', 'imsprog'] },
    { name: 'EN25SX128A', jedecId: '1c7818', size: 16 * MiB, voltage: V1_8, family: 'qe-split', sources: ['dediprog', 'imsprog'] },
    { name: 'EN25QX256A', jedecId: '1c7119', size: 32 * MiB, voltage: V3_3, family: 'bp4-cmp-split', sources: ['ufprog', 'dediprog', 'rockchip'] },
    { name: 'EN25F05', jedecId: '1c3110', size: 64 * KiB, voltage: V3_3, family: 'plain', erasers: erase4_32, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25F10', aliases: ['EN25F10A'], jedecId: '1c3111', size: 128 * KiB, voltage: V3_3, family: 'plain', erasers: erase4_32, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25F20', aliases: ['EN25F20A'], jedecId: '1c3112', size: 256 * KiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25F40', aliases: ['EN25F40A'], jedecId: '1c3113', size: 512 * KiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25F80', jedecId: '1c3114', size: MiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25F32', jedecId: '1c3116', size: 4 * MiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'dediprog', 'imsprog'] },
    { name: 'EN25F64', jedecId: '1c3117', size: 8 * MiB, voltage: V3_3, family: 'plain', sources: ['flashrom', 'dediprog', 'asprogrammer'] },
    { name: 'EN25E10', jedecId: '1c4211', size: 128 * KiB, voltage: V3_3, family: 'plain', protection: levelTable(allButTop(128 * KiB, 8 * KiB)), sources: ['ufprog', 'dediprog'] },
    { name: 'EN25E40', jedecId: '1c4213', size: 512 * KiB, voltage: V3_3, family: 'plain', protection: levelTable(allButTop(512 * KiB, 8 * KiB)), sources: ['ufprog', 'dediprog'] },
    { name: 'EN25F16', jedecId: '1c3115', size: 2 * MiB, voltage: V3_3, family: 'bp3', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25S10', aliases: ['EN25S10A'], jedecId: '1c3811', size: 128 * KiB, voltage: V1_8, family: 'plain-bp4', erasers: erase4_32, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25S20', aliases: ['EN25S20A'], jedecId: '1c3812', size: 256 * KiB, voltage: V1_8, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25S40', aliases: ['EN25S40A'], jedecId: '1c3813', size: 512 * KiB, voltage: V1_8, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25S80', aliases: ['EN25S80A', 'EN25S80B'], jedecId: '1c3814', size: MiB, voltage: V1_8, family: 'plain-bp4', sources: ['flashrom', 'ufprog'] },
    { name: 'EN25S16', aliases: ['EN25S16A', 'EN25S16B'], jedecId: '1c3815', size: 2 * MiB, voltage: V1_8, family: 'plain-bp4', erasers: erase4_64.slice(0, 1), sources: ['flashrom', 'ufprog'] },
    { name: 'EN25S32', aliases: ['EN25S32A'], jedecId: '1c3816', size: 4 * MiB, voltage: V1_8, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'dediprog'] },
    { name: 'EN25S64', aliases: ['EN25S64A'], jedecId: '1c3817', size: 8 * MiB, voltage: V1_8, family: 'plain-bp4', sources: ['flashrom', 'ufprog', 'u-boot'] },
    // Only the device ID tells the uniform parts from the boot parts.
    { name: 'EN25P05', jedecId: '1c2010', size: 64 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x05, erasers: erase32, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25B05', jedecId: '1c2010', size: 64 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x95, erasers: bootBlocks('bottom', 64 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B05T', jedecId: '1c2010', size: 64 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x25, erasers: bootBlocks('top', 64 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25P10', jedecId: '1c2011', size: 128 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x10, erasers: erase32, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25B10', jedecId: '1c2011', size: 128 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x30, erasers: bootBlocks('bottom', 128 * KiB, 32 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B10T', jedecId: '1c2011', size: 128 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x40, erasers: bootBlocks('top', 128 * KiB, 32 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25P20', jedecId: '1c2012', size: 256 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x11, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25B20', jedecId: '1c2012', size: 256 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x31, erasers: bootBlocks('bottom', 256 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B20T', jedecId: '1c2012', size: 256 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x41, erasers: bootBlocks('top', 256 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B40', jedecId: '1c2013', size: 512 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x32, erasers: bootBlocks('bottom', 512 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B40T', jedecId: '1c2013', size: 512 * KiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x42, erasers: bootBlocks('top', 512 * KiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B80', jedecId: '1c2014', size: MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x33, erasers: bootBlocks('bottom', MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B80T', jedecId: '1c2014', size: MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x43, erasers: bootBlocks('top', MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B16', jedecId: '1c2015', size: 2 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x34, erasers: bootBlocks('bottom', 2 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B16T', jedecId: '1c2015', size: 2 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x44, erasers: bootBlocks('top', 2 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B32', jedecId: '1c2016', size: 4 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x35, erasers: bootBlocks('bottom', 4 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B32T', jedecId: '1c2016', size: 4 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x45, erasers: bootBlocks('top', 4 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B64', jedecId: '1c2017', size: 8 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x36, erasers: bootBlocks('bottom', 8 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25B64T', jedecId: '1c2017', size: 8 * MiB, voltage: V3_3, family: 'plain-64k', deviceId: 0x46, erasers: bootBlocks('top', 8 * MiB), sources: ['flashrom', 'dediprog'] },
    { name: 'EN25P40', jedecId: '1c2013', size: 512 * KiB, voltage: V3_3, family: 'bp3-64k', deviceId: 0x12, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25P80', jedecId: '1c2014', size: MiB, voltage: V3_3, family: 'bp3-64k', deviceId: 0x13, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25P16', jedecId: '1c2015', size: 2 * MiB, voltage: V3_3, family: 'bp3-64k', deviceId: 0x14, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25P32', jedecId: '1c2016', size: 4 * MiB, voltage: V3_3, family: 'bp3-64k', deviceId: 0x15, sources: ['flashrom', 'ufprog'] },
    { name: 'EN25P64', jedecId: '1c2017', size: 8 * MiB, voltage: V3_3, family: 'bp3-64k', deviceId: 0x16, sources: ['flashrom', 'ufprog'] },
  ],
};
