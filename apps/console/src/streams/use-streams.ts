import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { type Stream, streamsApi } from '../api/streams';

export function useStreams(refetchInterval?: number): UseQueryResult<Stream[]> {
  return useQuery({ queryKey: ['streams', 'list'], queryFn: streamsApi.list, refetchInterval });
}
