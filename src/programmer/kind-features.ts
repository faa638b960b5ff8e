import type { NandFlash } from '../nand/nand-flash.js';
import type { NorFeatures } from '../nor-features/index.js';
import type { Turn } from './turn.js';

export interface NorOnly extends Pick<NorFeatures, 'rpmc' | 'power' | 'suspension' | 'legacyIds' | 'clearErrors'> {
  readonly io: Pick<NorFeatures['io'], 'readBurst'>;
}

export type NandOnly = Pick<NandFlash, 'layout' | 'badBlocks' | 'parameters' | 'links' | 'remap'>;

/** @internal */
export function norOnly(features: NorFeatures, turn: Turn): NorOnly {
  return {
    rpmc: turn.around(features.rpmc),
    power: turn.around(features.power),
    suspension: turn.around(features.suspension),
    io: turn.around(features.io),
    legacyIds: (mode) => turn.take(() => features.legacyIds(mode)),
    clearErrors: () => turn.take(() => features.clearErrors()),
  };
}
