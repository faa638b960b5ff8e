import { setTimeout as sleep } from 'node:timers/promises';
import { isDelay, sentLength, type Step } from '../spi/operation.js';
import type { Transport } from '../spi/transport.js';
import type { Lengths } from './requests.js';

const LONGEST_OPERATION = 65536;
/** A longer wait is kept off the bridge, where nothing could interrupt it. */
const LONGEST_BRIDGE_DELAY_MICROS = 100_000;
/** Rubbish can spell a delay of an hour, which would keep out the next client. */
const LONGEST_DELAY_MICROS = 10e6;
/** Nothing can interrupt a transaction either. At this clock the longest takes about 10 s. */
const SLOWEST_HZ = 100_000;

/** The transport as the server's clients share it, one after another. */
export class SharedProgrammer {
  readonly lengths: Lengths;
  private readonly ownHz: number;
  private lastRun = performance.now();

  constructor(private readonly transport: Transport) {
    const { maxWrite, maxRead } = transport.limits;
    this.lengths = { maxWrite: Math.min(maxWrite, LONGEST_OPERATION), maxRead: Math.min(maxRead, LONGEST_OPERATION) };
    this.ownHz = transport.clock.hz;
  }

  /** Roughly how long a step keeps a client waiting. */
  cost(step: Step): number {
    const { limits, emulated } = this.transport;
    if (isDelay(step)) return emulated ? 0 : step.micros;
    return (sentLength(step) + (step.read ?? 0)) * Math.max(limits.microsPerByte, 0.2) + limits.roundTripMicros;
  }

  async run(steps: readonly Step[]): Promise<Uint8Array[]> {
    if (!this.transport.emulated) return this.transport.run(steps);
    // The emulated chip has a virtual clock, but a client waits for it in real time.
    const now = performance.now();
    const passed = { micros: (now - this.lastRun) * 1000 };
    this.lastRun = now;
    return (await this.transport.run([passed, ...steps])).slice(1);
  }

  isLongWait(micros: number): boolean {
    return !this.transport.emulated && micros > LONGEST_BRIDGE_DELAY_MICROS;
  }

  /** False if the wait is refused. */
  async waitLong(micros: number, signal: AbortSignal): Promise<boolean> {
    return micros <= LONGEST_DELAY_MICROS && sleep(Math.ceil(micros / 1000) + 1, true, { signal });
  }

  /** Gives the speed now in force. One that the server's user chose is kept. */
  async setClock(hz: number): Promise<number> {
    const { clock } = this.transport;
    if (!clock.chosenByUser) await clock.set?.(Math.max(hz, SLOWEST_HZ));
    return Math.round(this.transport.clock.hz);
  }

  async restoreClock(): Promise<void> {
    if (this.transport.clock.hz !== this.ownHz) await this.setClock(this.ownHz);
  }
}
