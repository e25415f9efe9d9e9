import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { rulesApi, type RuleVersion, type SavedRule } from '../api/rules';

export function useRules(): UseQueryResult<SavedRule[]> {
  return useQuery({ queryKey: ['rules', 'list'], queryFn: rulesApi.list, staleTime: 30_000 });
}

/** Newest first, and also of a rule that was deleted. */
export function useVersions(id: string): UseQueryResult<RuleVersion[]> {
  return useQuery({ queryKey: ['rules', 'versions', id], queryFn: () => rulesApi.versions(id) });
}
