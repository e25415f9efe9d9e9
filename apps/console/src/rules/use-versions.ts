import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { rulesApi, type RuleVersion } from '../api/rules';

/** Newest first, and also of a rule that was deleted. */
export function useVersions(id: string): UseQueryResult<RuleVersion[]> {
  return useQuery({ queryKey: ['rules', 'versions', id], queryFn: () => rulesApi.versions(id) });
}
