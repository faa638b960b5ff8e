import type { Duration } from '../../../chips/schema/common.js';
import { noteAccess } from './addressing.js';
import type { NorCore } from './core.js';
import { isProtected } from './protection.js';

interface ArrayChange {
  readonly kind: 'program' | 'erase';
  readonly offset: number;
  readonly length: number;
  readonly time: Duration;
  readonly suspendable: boolean;
  apply(whole: boolean): void;
}

/** Starts a program or an erase of the array, unless something forbids it. */
export function startChange(core: NorCore, change: ArrayChange): boolean {
  const { kind, offset, length, time, suspendable } = change;
  const { dies, flagStatus } = core.chip;
  if (!core.mayStart(kind) || core.modes.flagUnread) return false;
  if (isProtected(core, offset, length)) {
    flagError(core, kind);
    return false;
  }
  noteAccess(core, offset);
  core.modes.flagUnread = flagStatus === true;
  return core.start({
    kind,
    time,
    suspendable,
    range: { offset, length },
    die: dies && length <= dies.size ? core.modes.activeDie : undefined,
    finish: () => change.apply(true),
    interrupt: () => change.apply(false),
  });
}

/** Datasheets name these flags for their cause, as P_ERR, E_FAIL or PROT_E. All are set but the other operation's. */
function flagError({ chip, registers, context }: NorCore, kind: ArrayChange['kind']): void {
  if (!chip.errorFlags) return;
  const otherOperation = kind === 'program' ? /^E/ : /^P(?!ROT)/;
  for (const field of chip.errorFlags.fields) if (!otherOperation.test(field)) registers.set(field, 1);
  context.changed();
}
