import type { Duration } from '../../chips/schema/common.js';
import type { Addressing, Eraser, NorChip } from '../../chips/schema/nor.js';
import type { Register, RegisterWrite } from '../../chips/schema/registers.js';

type Several<Value> = readonly [Value, ...Value[]];

const FEATURES = ['otp', 'uniqueId', 'rpmc', 'power', 'suspend', 'io', 'errorFlags'] as const;

export type Feature = (typeof FEATURES)[number] | 'protection' | 'erasers';

export interface CommonGround {
  /** Under the first candidate's name, with only what is true of them all. */
  readonly chip: NorChip;
  /** The features of which something had to be left out; `erasers` only if none is left. */
  readonly disputed: ReadonlySet<Feature>;
}

/** An entry that is safe whichever of the candidates the chip is. They have one size. */
export function commonGround(candidates: Several<NorChip>): CommonGround {
  const [first] = candidates;
  if (candidates.length === 1) return { chip: first, disputed: new Set() };
  const each = <Key extends keyof NorChip>(key: Key): NorChip[Key][] => candidates.map((chip) => chip[key]);

  const registers = first.registers.flatMap((register) => commonRegister(register, candidates) ?? []);
  const fieldsOf = (list: readonly Register[]): string[] => list.flatMap((register) => Object.keys(register.fields));
  const lost = fieldsOf(first.registers).filter((name) => !fieldsOf(registers).includes(name));
  const usable = <Value>(value: Value): Value | undefined =>
    lost.some((name) => JSON.stringify(value ?? '').includes(`"${name}"`)) ? undefined : value;

  const features = Object.fromEntries(FEATURES.map((key) => [key, usable(agreed(each(key)))]));
  const protection = agreedParts(each('protection'), usable);
  const chip: NorChip = {
    ...first,
    ...features,
    ...commonArray(candidates),
    registers,
    protection,
    addressing: commonAddressing(each('addressing')),
    registerWriteTime: slowest(each('registerWriteTime')),
    voltage: overlap(each('voltage')),
  };
  const disputed = ([...FEATURES, 'protection'] as const).filter((key) =>
    each(key).some((value) => !same(value, chip[key])),
  );
  return { chip, disputed: new Set<Feature>(chip.erasers.length > 0 ? disputed : [...disputed, 'erasers']) };
}

function commonArray(
  candidates: Several<NorChip>,
): Pick<
  NorChip,
  'pageSize' | 'programming' | 'programTime' | 'erasers' | 'chipErase' | 'dies' | 'flagStatus' | 'clock'
> {
  const [first] = candidates;
  const chipErase = first.chipErase?.opcodes.filter((opcode) =>
    candidates.every((chip) => chip.chipErase?.opcodes.includes(opcode)),
  );
  const limits = candidates.flatMap((chip) => chip.clock ?? []);
  const dieSize = Math.min(...candidates.map((chip) => chip.dies?.size ?? Infinity));
  return {
    pageSize: Math.min(...candidates.map((chip) => chip.pageSize)),
    // A program of one byte is the form that every part takes.
    programming: candidates.every((chip) => chip.programming === first.programming) ? first.programming : 'byte',
    programTime: slowest(candidates.map((chip) => chip.programTime)),
    erasers: first.erasers.flatMap((eraser) => commonEraser(eraser, candidates) ?? []),
    chipErase: chipErase?.length
      ? { opcodes: chipErase, time: slowest(candidates.map((chip) => chip.chipErase?.time)) }
      : undefined,
    dies: agreed(candidates.map((chip) => chip.dies)) ?? (dieSize < Infinity ? { size: dieSize } : undefined),
    flagStatus: candidates.every((chip) => chip.flagStatus),
    clock:
      limits.length < candidates.length
        ? undefined
        : {
            read: Math.min(...limits.map(({ read }) => read)),
            fast: Math.min(...limits.map(({ fast }) => fast ?? 0)) || undefined,
          },
  };
}

function commonEraser(eraser: Eraser, candidates: readonly NorChip[]): Eraser | undefined {
  const shape = ({ opcode, size, within }: Eraser): unknown => [opcode, size, within];
  const twins = candidates.flatMap((chip) => chip.erasers.find((other) => same(shape(other), shape(eraser))) ?? []);
  if (twins.length < candidates.length) return undefined;
  return {
    ...eraser,
    opcode4: agreed(twins.map((twin) => twin.opcode4)),
    time: slowest(twins.map((twin) => twin.time)),
  };
}

function commonAddressing(all: readonly (Addressing | undefined)[]): Addressing | undefined {
  const modes = all.flatMap((addressing) => addressing?.mode ?? []);
  const mode = {
    needsWriteEnable: modes.some((one) => one.needsWriteEnable),
    flag: agreed(modes.map((one) => one.flag)),
  };
  return { ...agreedParts(all), mode: modes.length === all.length ? mode : undefined };
}

function commonRegister(register: Register, candidates: readonly NorChip[]): Register | undefined {
  const twins = candidates.flatMap(
    (chip) => chip.registers.find(({ read, address }) => read === register.read && address === register.address) ?? [],
  );
  if (twins.length < candidates.length) return undefined;
  const forms = (key: 'write' | 'volatileWrite'): RegisterWrite[] | undefined => {
    const shared = register[key]?.filter((form) =>
      twins.every((twin) => twin[key]?.some((other) => same(other, form))),
    );
    return shared?.length ? shared : undefined;
  };
  return {
    ...register,
    write: forms('write'),
    volatileWrite: forms('volatileWrite'),
    fields: agreedParts(twins.map((twin) => twin.fields)) ?? {},
  };
}

/** The keys on which all the objects agree. */
function agreedParts<Whole extends object>(
  all: readonly (Whole | undefined)[],
  usable: <Value>(value: Value) => Value | undefined = (value) => value,
): Whole | undefined {
  const [first] = all;
  const keys = Object.keys(first ?? {}) as (keyof Whole)[];
  const shared = keys.filter((key) => usable(agreed(all.map((whole) => whole?.[key]))) !== undefined);
  return first && (Object.fromEntries(shared.map((key) => [key, first[key]])) as Whole);
}

function agreed<Value>(values: readonly Value[]): Value | undefined {
  return values.every((value) => same(value, values[0])) ? values[0] : undefined;
}

function same(a: unknown, b: unknown): boolean {
  return a === b || canonical(a) === canonical(b);
}

function canonical(value: unknown): string {
  return JSON.stringify(value ?? null, (_, part: unknown) =>
    part && typeof part === 'object' && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
}

/** The likeliest part's typical time, and a deadline that suits them all. */
function slowest(times: readonly (Duration | undefined)[]): Duration | undefined {
  const known = times.flatMap((time) => time ?? []);
  const [first] = known;
  // A part with no stated time is given several times what its siblings need.
  return (
    first && {
      typical: first.typical,
      max: Math.max(...known.map(({ max }) => max)) * (known.length < times.length ? 4 : 1),
    }
  );
}

function overlap(voltages: readonly NorChip['voltage'][]): NorChip['voltage'] {
  const known = voltages.filter((voltage) => voltage !== undefined);
  const [min, max] = [Math.max(...known.map(([low]) => low)), Math.min(...known.map(([, high]) => high))];
  return known.length > 0 && min <= max ? [min, max] : undefined;
}
