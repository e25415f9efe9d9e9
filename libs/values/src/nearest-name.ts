import { distance } from 'fastest-levenshtein';

/** ` Did you mean "fails"?`, ready to end a message; empty when no known name is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let nearest: string | undefined;
  let edits = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    const [given, meant] = [name.toLowerCase(), candidate.toLowerCase()];
    // A name cut short is nearer than one with two letters wrong.
    const cutShort = given.length >= 3 && meant.startsWith(given);
    const candidateEdits = Math.min(distance(given, meant), cutShort ? 1.5 : Infinity);
    if (candidateEdits < edits) [nearest, edits] = [candidate, candidateEdits];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
