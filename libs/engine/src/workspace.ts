import { Moment } from '@tocsin/pattern';
import type { JsonObject, Problem } from '@tocsin/values';
import { Deadlines } from './deadlines';
import type { Raised } from './raised';
import type { KeyState, RuleRunner } from './rule-runner';
import type { Tracer } from './tracer';

export interface EngineOptions {
  /** Unique to one incarnation of a stream. It salts the ids of alerts. */
  streamId: string;
  shard?: number;
  shards?: number;
  /** Given to explain each decision. */
  tracer?: Tracer;
  /** Told each time that an expression sets a number against text. */
  onMismatch?: (ruleId: string, problem: Problem) => void;
}

/** What the rules of one engine share. */
export class Workspace {
  readonly shard: number;
  readonly shards: number;
  readonly tracer: Tracer | null;
  readonly tables = new Map<string, JsonObject>();
  readonly moment = new Moment(this.tables);
  /** For expressions on a finished match, which run while `moment` is in use. */
  readonly matchMoment = new Moment(this.tables);
  readonly deadlines = new Deadlines<KeyState>();
  /** The sequence number to which alerts are put down; NaN during a tick. */
  cause = NaN;
  raised: Raised[] = [];
  /** The rules whose stats have moved since they were last taken. */
  readonly changed = new Set<string>();
  /** Runners with something to tidy after each entry: a throttle, or draining to finish. */
  readonly untidy = new Set<RuleRunner>();
  /** Counts snapshots. A key whose `savedIn` is lower has yet to be written to the one under way. */
  snapshots = 0;
  saveBeforeChange: ((key: KeyState) => void) | null = null;

  constructor(readonly options: EngineOptions) {
    this.shard = options.shard ?? 0;
    this.shards = options.shards ?? 1;
    this.tracer = options.tracer ?? null;
  }
}
