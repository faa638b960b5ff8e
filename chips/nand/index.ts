import type { Vendor } from '../schema/chip.js';
import { dosilicon } from './dosilicon.js';
import { esmt } from './esmt.js';
import { etron } from './etron.js';
import { foresee } from './foresee.js';
import { fudan } from './fudan.js';
import { gigadevice } from './gigadevice.js';
import { heyangtek } from './heyangtek.js';
import { kioxia } from './kioxia.js';
import { macronix } from './macronix.js';
import { micron } from './micron.js';
import { paragon } from './paragon.js';
import { winbond } from './winbond.js';
import { xtx } from './xtx.js';

export const nandVendors: readonly Vendor[] = [winbond, gigadevice, macronix, micron, kioxia, xtx, esmt, foresee, dosilicon, heyangtek, etron, paragon, fudan];
