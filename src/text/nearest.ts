import { createRequire } from 'node:module';
import type * as Levenshtein from 'fastest-levenshtein';

/** A sentence that offers the name most like `typed`; empty if there are no names. */
export function suggestNearest(typed: string, names: Iterable<string>): string {
  // Loaded here because only a mistake needs it, and start-up time counts.
  const { distance } = createRequire(import.meta.url)('fastest-levenshtein') as typeof Levenshtein;
  const [nearest] = [...names]
    .map((name) => ({ name, edits: distance(typed.toLowerCase(), name.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return nearest ? `Did you mean ${nearest.name}?` : '';
}
