import type { Expression } from '@tocsin/expression';
import {
  anyHolds,
  type Condition,
  KeyMatches,
  loadKey,
  type Moment,
  Nfa,
  type SavedKey,
} from '@tocsin/pattern';
import type { CompiledRule } from '@tocsin/rules';
import { AlertRaiser } from './alert-raiser';
import { type Scheduled, UNSCHEDULED } from './deadlines';
import { KeyReader, shardOf } from './keys';
import type { Indexed } from './rule-index';
import type { RuleStats } from './rule-report';
import type { Workspace } from './workspace';

/** A key that has something open. */
export class KeyState extends KeyMatches implements Scheduled {
  slot = UNSCHEDULED;

  constructor(
    readonly text: string,
    readonly runner: RuleRunner,
    public savedIn: number,
  ) {
    super();
  }
}

/** Runs one pattern of one rule. It lasts through the versions that keep their partial matches. */
export class RuleRunner implements Indexed {
  checksFilter = true;
  /** A draining runner starts nothing new, and leaves the counting of events to its successor. */
  draining = false;
  expiring = false;
  changed = false;
  eventsSeen = 0;
  missingKey = 0;
  readonly ruleId: string;
  readonly keyReader: KeyReader;
  readonly keys = new Map<string, KeyState>();
  readonly nfa: Nfa;
  readonly raiser: AlertRaiser;
  readonly filter: Expression | undefined;
  readonly moment: Moment;
  private readonly triggers: readonly Condition[] | null;
  /** Every shard sees the events that have no key; one of them does the counting. */
  private readonly countsKeyless: boolean;

  constructor(
    compiled: CompiledRule,
    /** The version that it began with. */
    readonly since: number,
    private readonly workspace: Workspace,
  ) {
    this.ruleId = compiled.rule.id;
    this.filter = compiled.filter;
    this.moment = workspace.moment;
    this.triggers = workspace.tracer ? null : compiled.automaton.triggers;
    this.keyReader = KeyReader.of(compiled.keyPaths);
    this.raiser = new AlertRaiser(this.keyReader, workspace, this);

    this.nfa = new Nfa(compiled.automaton, compiled.skip, this.moment, this.raiser, workspace.tracer);
    this.countsKeyless = this.owns('');
    this.use(compiled, since);
    this.noteChange();
  }

  /** Moves to a version that keeps the partial matches. */
  use(compiled: CompiledRule, version: number): void {
    const { skip, having, rule } = compiled;
    const skipsOwnStart = skip?.kind === 'toNext' || skip?.kind === 'pastLastEvent';
    this.raiser.use(compiled, version);
    this.nfa.longestWins = skipsOwnStart && !having && !rule.on.includes('timeout') && !this.workspace.tracer;
  }

  /** Of the moment's event. */
  get sequence(): number {
    return this.workspace.cause;
  }

  /** Takes the moment's event. */
  show(): void {
    const { moment, workspace, nfa } = this;
    if (!this.changed) this.noteChange();
    if (this.checksFilter && !this.passesFilter()) return;
    const text = this.keyReader.textOf(moment.subject);
    if (text === null) return this.lacksKey();
    if (workspace.shards > 1 && !this.owns(text)) return;

    if (!this.draining) this.eventsSeen++;
    moment.enter(this.raiser);
    if (this.triggers !== null && !anyHolds(this.triggers, moment)) return;
    workspace.tracer?.beginEvent(this);
    let key = this.keys.get(text);
    if (key === undefined) {
      if (this.draining || !nfa.couldStart()) return;
      key = new KeyState(text, this, workspace.snapshots);
      this.keys.set(text, key);
    } else workspace.saveBeforeChange?.(key);

    nfa.advance(key, !this.draining);
    if (key.isEmpty) this.forget(key);
    else workspace.deadlines.bringForward(key, nfa.dueMs);
  }

  /** The moment's time is the key's deadline. */
  expire(key: KeyState): void {
    const { workspace, nfa } = this;
    if (!this.changed) this.noteChange();
    workspace.saveBeforeChange?.(key);
    workspace.tracer?.beginDeadline(this, key);
    this.moment.enter(this.raiser);
    this.expiring = true;
    nfa.expire(key);
    this.expiring = false;
    if (key.isEmpty) this.forget(key);
    else workspace.deadlines.move(key, nfa.dueMs);
  }

  owns(keyText: string): boolean {
    return shardOf(this.ruleId, keyText, this.workspace.shards) === this.workspace.shard;
  }

  restore(text: string, saved: SavedKey): void {
    const key = new KeyState(text, this, this.workspace.snapshots);
    loadKey(saved, this.nfa.automaton, key, this.nfa.tally);
    this.keys.set(text, key);
    this.workspace.deadlines.bringForward(key, this.nfa.deadlineOfKey(key));
  }

  /** Its keys stay in place, for a snapshot that may still be reading them. */
  stop(): void {
    for (const key of this.keys.values()) this.workspace.deadlines.remove(key);
    this.workspace.untidy.delete(this);
    this.noteChange();
  }

  needsTidying(): void {
    this.workspace.untidy.add(this);
  }

  noteChange(): void {
    this.changed = true;
    this.workspace.changed.add(this.ruleId);
  }

  stats(): RuleStats {
    const { tally, automaton } = this.nfa;
    const { counts } = this.raiser;
    return {
      ...counts,
      eventsSeen: this.eventsSeen + this.missingKey,
      missingKey: this.missingKey,
      steps: automaton.steps
        .filter((step) => step.takesEvents)
        .map(({ name, index }) => ({ name, reached: tally.reached[index]!, taken: tally.taken[index]! })),
      openPartials: tally.open,
      overflows: counts.overflows + tally.overflows,
    };
  }

  private passesFilter(): boolean {
    this.moment.enter(this.countsKeyless ? this.raiser : null);
    if (this.filter!.evaluate(this.moment) === true) return true;
    this.workspace.tracer?.filteredOut(this);
    return false;
  }

  private lacksKey(): void {
    if (this.countsKeyless && !this.draining) this.missingKey++;
    this.workspace.tracer?.lackedKey(this);
  }

  private forget(key: KeyState): void {
    this.keys.delete(key.text);
    this.workspace.deadlines.remove(key);
  }
}
