import type { IoMode, IoRead } from '../../../chips/schema/nor-features.js';
import type { Width } from '../die.js';
import { QUAD } from '../lines.js';
import { bare, type Command, type NorCore, withByte } from './core.js';

/** How a command of some I/O mode uses the lines. */
interface Wiring {
  readonly only: 'spi' | 'qpi';
  readonly addressWidth: Width;
  readonly dataWidth: Width;
}

export function wiringOf(mode: IoMode): Wiring {
  const [opcode, address, data, dtr] = mode.split('-');
  const width = (lanes: string | undefined): Width => ({ lanes: Number(lanes) as Width['lanes'], dtr: dtr === 'dtr' });
  return { only: opcode === '4' ? 'qpi' : 'spi', addressWidth: width(address), dataWidth: width(data) };
}

/** IO2 and IO3 are /WP and /HOLD until quad mode is enabled. */
export function hasLines({ chip, modes, registers }: NorCore, { lanes }: Width): boolean {
  const field = chip.io?.quadEnable;
  return lanes < 4 || modes.qpi || field === undefined || registers.get(field) === 1;
}

export function dummyClocksOf({ chip, modes, registers }: NorCore, read: Omit<IoRead, 'opcode'>): number {
  const { readParameters, dummyField } = chip.io ?? {};
  if (read.dummyClocks === 0) return 0;
  const choices = read.mode.endsWith('dtr') ? readParameters?.dtrDummyClocks : readParameters?.dummyClocks;
  const tuned = read.tunable ? choices?.[modes.dummySetting % choices.length] : undefined;
  return registers.get(dummyField) || (tuned ?? read.dummyClocks);
}

/** The OTP, SFDP and unique ID commands work in QPI mode only on the parts that time them as fast reads. */
export function sideAreaProtocol({ chip }: NorCore): Command['only'] {
  return chip.io?.dummyField === undefined ? 'spi' : undefined;
}

export function sideAreaDummyClocks(core: NorCore): number {
  const qpiRead = core.modes.qpi ? core.chip.io?.reads.find(({ mode }) => mode === '4-4-4') : undefined;
  return dummyClocksOf(core, qpiRead ?? { mode: '1-1-1', dummyClocks: 8 });
}

/** The burst length in force for a read, if any. */
export function wrapLengthOf({ chip, modes, registers }: NorCore, read: IoRead): number | undefined {
  const { wrap, qpi } = chip.io ?? {};
  if (wrap && 'enable' in wrap) return registers.get(wrap.enable) ? 8 << registers.get(wrap.length) : undefined;
  return (read.wraps && modes.wrapEnabled) || qpi?.wrapReads?.includes(read) ? modes.wrapLength : undefined;
}

/** The commands that choose the protocol, dummy clocks and wrap. */
export function ioModeCommands(core: NorCore): Command[] {
  const { qpi, readParameters, wrap } = core.chip.io ?? {};
  const commands: Command[] = [];
  if (qpi) {
    const enter = (): boolean =>
      (qpi.ignoresQuadEnable === true || hasLines(core, QUAD)) && core.setModes({ qpi: true });
    commands.push(
      bare(qpi.enter, enter, { only: 'spi' }),
      // A single-line host's FFh arrives as four of them.
      { opcode: qpi.exit, only: 'qpi', begin: () => ({ execute: () => core.setModes({ qpi: false }) }) },
    );
  }
  if (readParameters) {
    const set = (byte: number): boolean =>
      core.setModes({ dummySetting: byte >> 4, wrapLength: core.modes.qpi ? 8 << (byte & 3) : core.modes.wrapLength });
    commands.push({ ...withByte(readParameters.opcode, set), only: readParameters.inSpi ? undefined : 'qpi' });
  }
  if (wrap && 'opcode' in wrap) commands.push(burstWrapCommand(core, wrap.opcode));
  return commands;
}

/** Three dummy bytes on four lines, then W6 and W5 give the length, and W4 is low to wrap. */
function burstWrapCommand(core: NorCore, opcode: number): Command {
  const execute = (_: number, [byte]: Uint8Array): boolean =>
    byte !== undefined && core.setModes({ wrapEnabled: (byte & 0x10) === 0, wrapLength: 8 << ((byte >> 5) & 3) });
  return {
    opcode,
    only: 'spi',
    begin: () => (hasLines(core, QUAD) ? { dummyClocks: 6, dataWidth: QUAD, execute } : undefined),
  };
}
