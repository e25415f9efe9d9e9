import { call, listAll, path, send } from './client';

export interface Silence {
  id: string;
  filter: string;
  from: string;
  until: string;
  comment: string | null;
  state: 'scheduled' | 'active' | 'expired';
}

export const silencesApi = {
  list: () => listAll<Silence>('/silences'),
  create: (body: { filter: string; until: string; comment: string }) =>
    call<Silence>('POST', '/silences', { body }),
  remove: (id: string) => send('DELETE', path`/silences/${id}`),
};
