import type { RaisedAlert, Severity } from './alerts';
import { call, type JsonObject, listAll, type Page, path, type Problem, type Query, send } from './client';
import type { TimeSettings } from './streams';
import type { TraceEntry } from './trace';

/** The fields that the console reads. The rest pass through it untouched. */
export interface Rule {
  id: string;
  name?: string;
  description?: string;
  severity: Severity;
  enabled: boolean;
  stream: string;
}

export interface RuleVersion extends Rule {
  version: number;
  createdAt: string;
}

export interface SavedRule extends RuleVersion {
  updatedAt: string;
  warnings: Problem[];
}

export interface ChangedRule extends SavedRule {
  /** What became of the open partial matches, unless the rule is new. */
  partials?: 'kept' | 'draining' | 'dropped';
}

export interface RuleStats {
  eventsSeen: number;
  missingKey: number;
  typeMismatches: number;
  rejected: number;
  steps: { name: string; reached: number; taken: number }[];
  openPartials: number;
  matches: number;
  timeouts: number;
  throttled: number;
  overflows: number;
  lastError: { time: string; message: string } | null;
}

export interface OpenPartial {
  ruleVersion: number;
  key: JsonObject;
  state: 'waiting' | 'held';
  steps: Record<string, JsonObject[]>;
  awaiting: string[];
  startedAt: string;
  deadline: string | null;
}

export interface RuleTest {
  rule: unknown;
  events: JsonObject[];
  time?: TimeSettings;
  tables?: Record<string, JsonObject>;
  explain?: boolean;
}

export interface TestResult {
  alerts: RaisedAlert[];
  warnings: Problem[];
  trace?: TraceEntry[];
}

export interface Backtest {
  status: 'queued' | 'running' | 'completed' | 'failed';
  /** From 0 to 1. */
  progress: number;
  events: number;
  /** How many alerts were raised. `alerts` may hold only the first of them. */
  total: number;
  alerts: RaisedAlert[];
  warnings: Problem[];
  error: string | null;
}

export interface ChangeOptions {
  /** The change is refused if the rule is no longer at this version. */
  fromVersion?: number;
  dropPartials?: boolean;
}

/** A saved rule without what the service adds to it. */
export function ruleOf(saved: RuleVersion): Rule {
  const added = ['version', 'warnings', 'partials', 'stats', 'createdAt', 'updatedAt'];
  return Object.fromEntries(Object.entries(saved).filter(([field]) => !added.includes(field))) as Rule;
}

export const rulesApi = {
  page: (query: Query) => call<Page<SavedRule>>('GET', '/rules', { query }),
  listWithStats: () => listAll<SavedRule & { stats: RuleStats }>('/rules', { include: 'stats' }),
  get: (id: string) => call<SavedRule>('GET', path`/rules/${id}`),
  create: (rule: unknown) => call<SavedRule>('POST', '/rules', { body: rule }),
  put: (id: string, rule: unknown, { fromVersion, dropPartials }: ChangeOptions = {}) =>
    call<ChangedRule>('PUT', path`/rules/${id}`, {
      body: rule,
      query: { partials: dropPartials ? 'drop' : undefined },
      headers: fromVersion === undefined ? {} : { 'if-match': `"${fromVersion}"` },
    }),
  setEnabled: (id: string, enabled: boolean) =>
    call<ChangedRule>('PATCH', path`/rules/${id}`, { body: { enabled } }),
  remove: (id: string) => send('DELETE', path`/rules/${id}`),
  versions: (id: string) => listAll<RuleVersion>(path`/rules/${id}/versions`),
  stats: (id: string) => call<RuleStats>('GET', path`/rules/${id}/stats`),
  partials: (id: string, query: Query) =>
    call<Page<OpenPartial>>('GET', path`/rules/${id}/partials`, { query }),
  test: (body: RuleTest, signal?: AbortSignal) => call<TestResult>('POST', '/rules/test', { body, signal }),
  startBacktest: (body: { rule: unknown; from?: string }) =>
    call<{ id: string }>('POST', '/rules/backtest', { body }),
  backtest: (id: string) => call<Backtest>('GET', path`/backtests/${id}`),
};
