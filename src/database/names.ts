interface Named {
  readonly name: string;
  readonly aliases?: readonly string[];
}

/** Package, grade and packing letters. A shorter tail is more likely a slip, or another part. */
const ORDERING_SUFFIX = /^(?:[-/][A-Z\d]{2}|[A-Z\d]{3}|[A-Z\d]{1,2}[-/][A-Z\d])[A-Z\d/-]*$/;

export function namesOf(chip: Named): string[] {
  return [chip.name, ...(chip.aliases ?? [])];
}

/** The first chip that goes by this name, in flashrom's spelling too, or else the best fit for an ordering code. */
export function findByName<Chip extends Named>(name: string, chips: readonly Chip[]): Chip | undefined {
  const typed = name.trim().toUpperCase().replaceAll('_', '-');
  const first = (fits: (other: string) => boolean): Chip | undefined =>
    chips.find((chip) => namesOf(chip).some((other) => fits(other.toUpperCase().replaceAll('_', '-'))));
  const byPattern = (): Chip | undefined =>
    flashromPatterns(typed)
      .map((pattern) => first((other) => pattern.test(other)))
      .find((chip) => chip !== undefined);
  return first((other) => other === typed) ?? byPattern() ?? byOrderingCode(typed, chips);
}

/** flashrom joins parts with "/", brackets optional letters, and writes "." for a letter that does not matter. */
function flashromPatterns(typed: string): RegExp[] {
  if (!/^(?=.*[./(])[A-Z\d][A-Z\d./()-]{4,99}$/.test(typed)) return [];
  const bare = typed.replace(/\(([A-Z/]*)\)/g, '');
  const lettered = typed.replace(/\(([A-Z]*)[A-Z/]*\)/g, '$1');
  return [...bare.split('/'), ...lettered.split('/')]
    .filter((part) => /^[A-Z\d][A-Z\d.-]+$/.test(part))
    .map((part) => new RegExp(`^${part.replace(/-?\.+(?=[A-Z\d]$)/, '.{1,8}').replace(/\.{2,}/, '.{1,8}')}$`));
}

function byOrderingCode<Chip extends Named>(typed: string, chips: readonly Chip[]): Chip | undefined {
  let best: { chip: Chip; length: number } | undefined;
  for (const chip of chips) {
    for (const name of namesOf(chip)) {
      if (name.length > (best?.length ?? 0) && isOrderingCode(typed, name.toUpperCase())) {
        best = { chip, length: name.length };
      }
    }
  }
  return best?.chip;
}

/** A name such as W25Q128JV-M stands for the codes that end in that option, like W25Q128JVSIM. */
function isOrderingCode(typed: string, name: string): boolean {
  const [, base = name, option = ''] = /^(.+)-([A-Z\d])$/.exec(name) ?? [];
  if (!typed.startsWith(base) || !typed.replace(/[-/ ]?TR$/, '').endsWith(option)) return false;
  const suffix = typed.slice(base.length);
  const continuesNumber = /\d$/.test(base) && /^\d/.test(suffix);
  return !continuesNumber && (ORDERING_SUFFIX.test(suffix) || /^-[A-Z]$/.test(suffix));
}
