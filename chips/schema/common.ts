/** In microseconds. */
export interface Duration {
  readonly typical: number;
  readonly max: number;
}

/** What every entry says of a part, whatever its kind. */
export interface Identity {
  readonly name: string;
  /** Other parts that behave alike under this ID, and ordering codes that do not begin with a name. */
  readonly aliases?: readonly string[];
  /** The reply to 9Fh in lower-case hex, with any continuation codes and any further bytes that tell parts apart. */
  readonly jedecId: string;
  /** In bytes; on NAND, without the spare area. */
  readonly size: number;
  /** The supply range in volts. Absent when not known. */
  readonly voltage?: readonly [min: number, max: number];
  /** Where the facts were checked: keys of `chips/sources.ts`. They decide how sure the entry is. */
  readonly sources?: readonly string[];
}

/** A place where facts were checked. */
export interface Source {
  readonly title: string;
  readonly url?: string;
  /** The key of the source that this one grew from or draws on. The two count as one. */
  readonly lineage?: string;
}

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const MHz = 1_000_000;

export function micros(typical: number, max: number): Duration {
  return { typical, max };
}

export function millis(typical: number, max: number): Duration {
  return { typical: typical * 1000, max: max * 1000 };
}
