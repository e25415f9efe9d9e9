import type { Diagnostic } from '@codemirror/lint';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { ApiError, type Problem } from '../api/client';
import { rulesApi } from '../api/rules';
import { locate, readYaml } from '../editor/yaml-source';
import { useSettled } from '../ui/use-settled';

export interface RuleCheck {
  /** The text that was checked, which may be a little behind the editor's. */
  text: string;
  marks: Diagnostic[];
  /** The rule, if nothing is wrong with it. */
  rule?: unknown;
}

/** The service is the only judge of a rule: a test with no events gives its errors and warnings. */
export function useRuleCheck(text: string): RuleCheck | undefined {
  const settled = useSettled(text);
  return useQuery({
    queryKey: ['check', settled],
    queryFn: ({ signal }) => check(settled, signal),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
  }).data;
}

async function check(text: string, signal: AbortSignal): Promise<RuleCheck> {
  const source = readYaml(text);
  if (source.errors.length > 0) return { text, marks: source.errors };

  const marksOf = (problems: Problem[], severity: Diagnostic['severity']): Diagnostic[] =>
    problems.map(({ path, column, message }) => ({
      ...locate(source, { path: path.replace(/^rule\b\.?/, ''), column, message }),
      severity,
      message,
    }));
  try {
    const { warnings } = await rulesApi.test({ rule: source.value, events: [] }, signal);
    return { text, marks: marksOf(warnings, 'warning'), rule: source.value };
  } catch (error) {
    if (error instanceof ApiError && error.status === 400)
      return { text, marks: marksOf(error.problems, 'error') };
    throw error;
  }
}
