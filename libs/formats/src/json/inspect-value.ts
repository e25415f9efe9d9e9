import { MAX_NESTING } from '../limits';

export type Finding = 'plain' | 'hugeNumber' | 'tooDeep';

/**
 * Looks through a parsed object or list for the two things that `JSON.parse` lets pass: deep nesting,
 * and numbers so large that it may have rounded them. This costs less than a scan of the text.
 */
export function inspectValue(container: object, levelsLeft: number = MAX_NESTING): Finding {
  if (levelsLeft === 0) return 'tooDeep';
  let finding: Finding = 'plain';
  if (Array.isArray(container)) {
    for (const item of container) finding = worse(finding, item, levelsLeft);
  } else {
    for (const name in container) {
      finding = worse(finding, (container as Record<string, unknown>)[name], levelsLeft);
    }
  }
  return finding;
}

function worse(soFar: Finding, value: unknown, levelsLeft: number): Finding {
  if (soFar === 'tooDeep') return soFar;
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER ? 'hugeNumber' : soFar;
  if (typeof value !== 'object' || value === null) return soFar;
  const finding = inspectValue(value, levelsLeft - 1);
  return finding === 'plain' ? soFar : finding;
}
