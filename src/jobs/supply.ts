import type { Value } from './encode.js';
import { Ledger } from './ledger.js';
import { NumberSet } from './number-set.js';
import type { Draw, Mark, ValueSource } from './value-source.js';

/** Says, for the claim on disk, who got these values. */
type Describe = (draw: Draw) => object;

const NOTHING: Draw = { values: new Map(), marks: [] };

/** Hands out a job's per-unit values. One serves all the units of a process. */
export class Supply {
  private readonly ledger: Ledger;
  private readonly reserved = new Set<Draw>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    folder: string,
    private readonly sources: readonly ValueSource[],
  ) {
    this.ledger = new Ledger(folder);
  }

  /** Throws if the state is damaged or no value is left. */
  async check(): Promise<void> {
    if (this.sources.length > 0) await this.inTurn(async () => this.draw((await this.ledger.read()).marks));
  }

  /** The next values, kept from the other units of this process until `release`. They are not yet taken. */
  async reserve(): Promise<Draw> {
    if (this.sources.length === 0) return NOTHING;
    return this.inTurn(async () => {
      const draw = this.draw([...(await this.ledger.read()).marks, ...this.reservedMarks()]);
      this.reserved.add(draw);
      return draw;
    });
  }

  release(draw: Draw): void {
    this.reserved.delete(draw);
  }

  /** Takes the reserved values for good or, if another process has taken any of them meanwhile, the next ones. */
  async take(wanted: Draw, describe: Describe): Promise<Draw> {
    if (this.sources.length === 0) return wanted;
    return this.inTurn(async () => {
      this.release(wanted);
      for (;;) {
        const seen = await this.ledger.read();
        const used = this.lookUp(seen.marks);
        const isFree = wanted.marks.every(({ pool, span }) => !used(pool).overlap(span));
        const draw = isFree ? wanted : this.draw([...seen.marks, ...this.reservedMarks()]);
        if (await this.ledger.append(seen, draw.marks, describe(draw))) return draw;
      }
    });
  }

  private reservedMarks(): Mark[] {
    return [...this.reserved].flatMap(({ marks }) => marks);
  }

  private draw(used: readonly Mark[]): Draw {
    const values = new Map<string, Value>();
    const marks: Mark[] = [];
    for (const source of this.sources) {
      const next = source.next(this.lookUp([...used, ...marks]));
      for (const [name, value] of next.values) values.set(name, value);
      marks.push(...next.marks);
    }
    return { values, marks };
  }

  /** A pool that this job does not name may be one of its own under an earlier name, so it counts against all. */
  private lookUp(marks: readonly Mark[]): (pool: string) => NumberSet {
    const own = new Set(this.sources.flatMap(({ pools }) => pools));
    const sets = new Map<string, NumberSet>();
    return (pool) => {
      const set =
        sets.get(pool) ??
        new NumberSet(marks.filter((mark) => mark.pool === pool || !own.has(mark.pool)).map(({ span }) => span));
      sets.set(pool, set);
      return set;
    };
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}
