import type { DataEntry } from './schema.js';
import type { Spot } from './spot.js';
import { CsvSource } from './csv-source.js';
import { damage } from './csv-table.js';
import { encode, type Shape, type Value } from './encode.js';
import { RangeSource } from './range-source.js';
import type { ValueSource } from './value-source.js';

type Entry = DataEntry & { readonly die: number; readonly spot: Spot };

/** Where a value goes. Its length is the same for every unit. */
export type Field = Entry & Shape & { readonly length: number };

export interface UnitData {
  readonly sources: readonly ValueSource[];
  readonly fields: readonly Field[];
}

/** Reads the job's `data`, and proves that every value it can give fits its field. */
export async function loadUnitData(entries: readonly Entry[]): Promise<UnitData> {
  const sources = new Map<string, RangeSource | CsvSource>();
  const files = new Map<string, CsvSource>();
  const fields: Field[] = [];
  entries.forEach((entry, index) => checkEntry(entry, entries.findIndex(({ name }) => name === entry.name) < index));
  for (const entry of entries) {
    const source = sources.get(entry.name) ?? (await openSource(entry, entries, files));
    sources.set(entry.name, source);
    const namesakes = entries.filter(({ name }) => name === entry.name);
    const as = entry.as ?? (namesakes.some(({ mac }) => mac) ? 'hex' : 'text');
    if (as !== 'text') entry.spot.forbid(entry, ['pad'], 'is only for text');
    if (as.startsWith('uint') && !entry.length) throw entry.spot.at('length').error('is needed for an integer');
    const length = await entry.spot.blame(() => fittingLength({ ...entry, as }, source));
    fields.push({ ...entry, as, length, secret: namesakes.some(({ secret }) => secret) });
  }
  return { sources: [...new Set(sources.values())], fields };
}

/** The bytes for one field of one unit. */
export function fieldBytes(field: Field, values: ReadonlyMap<string, Value>): Uint8Array {
  const bytes = encode(values.get(field.name) ?? { text: '' }, field);
  if (typeof bytes === 'string') throw field.spot.error(`has a value that ${bytes}`);
  return bytes;
}

/** What may be shown and logged. */
export function shownValues(fields: readonly Field[], values: ReadonlyMap<string, Value>): Record<string, string> {
  return Object.fromEntries(
    fields.map(({ name, secret }) => [name, secret ? '(secret)' : (values.get(name)?.text ?? '')]),
  );
}

function checkEntry(entry: Entry, isRepeat: boolean): void {
  const { spot, counter, mac, csv, offset, region, otp } = entry;
  if (isRepeat) {
    const problem = `cannot be given again: an earlier entry defines "${entry.name}", and this one only places it`;
    spot.forbid(entry, ['counter', 'mac', 'csv', 'prefix', 'digits', 'suffix'], problem);
  } else if ([counter, mac, csv].filter(Boolean).length !== 1)
    throw spot.error('needs one of "counter", "mac" and "csv"');
  if (!csv) spot.forbid(entry, ['column', 'encoding', 'unique', 'secret'], 'is only for an entry with "csv"');
  if (mac) spot.forbid(entry, ['digits'], 'is not for "mac"');
  if (otp !== undefined) spot.forbid(entry, ['region'], 'cannot be given with "otp"');
  if ((offset ?? region ?? otp) === undefined) throw spot.error('needs "offset", "region" or "otp"');
  try {
    new TextDecoder(entry.encoding);
  } catch {
    throw spot.at('encoding').error('is not a known encoding', 'Write it as windows-1252, iso-8859-2 or shift_jis.');
  }
}

async function openSource(
  entry: Entry,
  entries: readonly Entry[],
  files: Map<string, CsvSource>,
): Promise<RangeSource | CsvSource> {
  const { counter, mac, csv = '', spot } = entry;
  const range = counter ?? mac;
  if (range) return new RangeSource(entry, range, spot.at(mac ? 'mac' : 'counter'));
  const path = spot.resolve(csv);
  const sharing = entries.filter((other) => other.csv !== undefined && spot.resolve(other.csv) === path);
  if (sharing.every(({ unique }) => unique === false)) {
    throw spot.at('unique').error('leaves no column by which to tell the rows apart');
  }
  const source = files.get(path) ?? (await spot.at('csv').blame(() => CsvSource.load(path, sharing)));
  files.set(path, source);
  return source;
}

function fittingLength(entry: Entry & Shape, source: RangeSource | CsvSource): number {
  const samples =
    source instanceof CsvSource ? source.column(entry.name) : source.extremes.map((value) => ({ value, line: 0 }));
  const longest = (most: number, { value }: { value: Value }): number => {
    const bytes = encode(value, entry);
    return typeof bytes === 'string' ? most : Math.max(most, bytes.length);
  };
  const length = entry.length ?? samples.reduce(longest, 0);
  for (const { value, line } of samples) {
    const problem = encode(value, { as: entry.as, length });
    if (typeof problem !== 'string') continue;
    const hint = 'Check "as" and "length" in the job, and that no leading zero was lost.';
    if (source instanceof CsvSource) throw damage(source.path, line, `"${entry.name}" ${problem}`, hint);
    throw entry.spot.error(
      `cannot hold its whole range: ${value.text} ${problem}`,
      'Check "as", "length" and "digits".',
    );
  }
  return length;
}
