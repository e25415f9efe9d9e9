import { distance } from 'fastest-levenshtein';

/** ` Did you mean "fails"?`, ready to end a message; empty when no known name is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  let nearest: string | undefined;
  let edits = Math.max(2, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    const candidateEdits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (candidateEdits < edits) [nearest, edits] = [candidate, candidateEdits];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
