import type { Expression } from '@tocsin/expression';
import { KeyMatches, loadKey, type Moment, Nfa, type SavedKey, type Triggers } from '@tocsin/pattern';
import type { CompiledRule } from '@tocsin/rules';
import { AlertRaiser } from './alert-raiser';
import { type Scheduled, UNSCHEDULED } from './deadlines';
import { KeyTable } from './key-table';
import type { KeyLookahead } from './key-lookahead';
import { type KeyReader, shardOf } from './keys';
import type { Indexed } from './rule-index';
import type { RuleStats } from './rule-report';
import type { Workspace } from './workspace';

const MAX_SPARE_KEYS = 256;

/** A key that has something open. */
export class KeyState extends KeyMatches implements Scheduled {
  slot = UNSCHEDULED;

  constructor(
    public text: string,
    public runner: RuleRunner,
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
  private readonly lookahead: KeyLookahead;
  readonly keys: KeyTable<KeyState>;
  readonly nfa: Nfa;
  readonly raiser: AlertRaiser;
  readonly filter: Expression | undefined;
  readonly moment: Moment;
  private readonly triggers: Triggers | null;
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
    this.keys = new KeyTable(workspace.hashSeed);
    this.triggers = workspace.tracer ? null : compiled.automaton.triggers;
    this.lookahead = workspace.lookaheadFor(compiled.keyPaths);
    this.keyReader = this.lookahead.reader;
    this.raiser = new AlertRaiser(this.keyReader, workspace, this);
    this.nfa = new Nfa(compiled.automaton, compiled.skip, this.moment, this.raiser, workspace.tracer);
    this.countsKeyless = this.owns('');
    this.use(compiled, since);
    this.noteChange();
  }

  /** Moves to a version that keeps the partial matches. */
  use(compiled: CompiledRule, version: number): void {
    const { skip, having, rule, automaton } = compiled;
    const isRead = rule.on.includes('match') || skip || having || this.workspace.tracer;
    this.nfa.onlyCountsMatches = !isRead && !automaton.ambiguous;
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
    const text = this.lookahead.text();
    if (text === null) return this.lacksKey();
    if (workspace.shards > 1 && !this.owns(text)) return;

    if (!this.draining) this.eventsSeen++;
    moment.enter(this.raiser);
    if (this.triggers !== null && !this.triggers.fire(moment)) return;
    workspace.tracer?.beginEvent(this);

    // A filtered rule sees too few of a block's events to pay for hashing them all.
    const hash = this.filter === undefined ? this.lookahead.hash(this.keys) : this.keys.hashOf(text);
    let key = this.keys.get(text, hash);
    if (key === undefined) {
      if (this.draining || !nfa.couldStart()) return;
      key = this.addKey(text, hash);
    } else workspace.saveBeforeChange?.(key);

    nfa.advance(key, !this.draining);
    if (key.isEmpty) this.forget(key, hash);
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
    if (key.isEmpty) this.forget(key, this.keys.hashOf(key.text));
    else workspace.deadlines.move(key, nfa.dueMs);
  }

  owns(keyText: string): boolean {
    return shardOf(this.ruleId, keyText, this.workspace.shards) === this.workspace.shard;
  }

  restore(text: string, saved: SavedKey): void {
    const key = this.addKey(text, this.keys.hashOf(text));
    loadKey(saved, this.nfa.automaton, key, this.nfa.tally);
    this.workspace.deadlines.bringForward(key, this.nfa.deadlineOfKey(key));
  }

  /** Its keys stay in place, for a snapshot that may still be reading them. */
  stop(): void {
    for (const key of this.keys.keys()) this.workspace.deadlines.remove(key);
    this.workspace.untidy.delete(this);
    // A spare key would keep its runner, and all that runner's keys, in memory.
    this.workspace.spareKeys.length = 0;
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
        .map(({ name, index }) => ({ name, ...tally.ofStep(index) })),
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

  private addKey(text: string, hash: number): KeyState {
    const { spareKeys, snapshots } = this.workspace;
    const key = spareKeys.pop() ?? new KeyState(text, this, snapshots);
    key.text = text;
    key.runner = this;
    key.savedIn = snapshots;
    this.keys.add(key, hash);
    return key;
  }

  private forget(key: KeyState, hash: number): void {
    const { deadlines, spareKeys } = this.workspace;
    this.keys.delete(key, hash);
    deadlines.remove(key);
    if (spareKeys.length < MAX_SPARE_KEYS) spareKeys.push(key);
  }
}
