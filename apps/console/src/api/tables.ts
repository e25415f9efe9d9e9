import { call, type JsonObject, listAll, path, send } from './client';

export interface TableSummary {
  name: string;
  entries: number;
  updatedAt: string;
}

export const tablesApi = {
  list: () => listAll<TableSummary>('/tables'),
  get: (name: string) => call<JsonObject>('GET', path`/tables/${name}`),
  put: (name: string, table: JsonObject) => send('PUT', path`/tables/${name}`, { body: table }),
  /** The service reads the JSON: it keeps long integers whole, and names the line of a mistake. */
  putText: (name: string, json: string) =>
    send('PUT', path`/tables/${name}`, { body: new Blob([json], { type: 'application/json' }) }),
  remove: (name: string) => send('DELETE', path`/tables/${name}`),
};
