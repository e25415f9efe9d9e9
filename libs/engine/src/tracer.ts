import { explainFailure, type FailedCondition } from '@tocsin/expression';
import type { KeyMatches, Observer, PartialMatch, Verdict, Wait } from '@tocsin/pattern';
import type { JsonObject } from '@tocsin/values';
import type { EventsEntry } from './log-entry';
import type { RuleRunner } from './rule-runner';
import type { TraceEffect, TraceEntry } from './trace';
import { describeDeadline, describeFailure, describeVerdict, type Finding } from './trace-wording';

/** Between two calls of `take`. A later entry is left out, and `truncated` is set. */
export const MAX_TRACE_EFFECTS = 200_000;

/**
 * Writes down each decision. The automaton makes a new object for every event taken; people follow a
 * partial match through its life. So the first event taken by one that does not also stay waiting
 * keeps its number, and any other begins a branch.
 */
export class Tracer implements Observer {
  truncated = false;
  private entries: TraceEntry[] = [];
  private effectCount = 0;
  private runner!: RuleRunner;
  private entry!: TraceEntry;
  private readonly numbers = new WeakMap<PartialMatch, number>();
  private lastNumber = 0;
  private readonly wasHeld = new WeakSet<PartialMatch>();
  /** Of the partial match being judged. What happens to `taken` must wait until it has a number. */
  private findings: Finding[] = [];
  private taken: PartialMatch[] = [];
  private deferred: (() => void)[] = [];

  take(): TraceEntry[] {
    const entries = this.entries.filter((entry) => entry.event !== null || entry.effects.length > 0);
    this.entries = [];
    this.effectCount = 0;
    return entries;
  }

  noteLate({ timesMs, firstSequence, untilMs }: EventsEntry, ruleIds: Iterable<string>): void {
    const leftOut = { reason: 'late', message: 'It was behind the clock, so rules did not see it.' } as const;
    for (const ruleId of ruleIds) {
      timesMs.forEach((timeMs, at) => {
        if (!Number.isNaN(timeMs)) return;
        const time = new Date(untilMs).toISOString();
        this.push({ ruleId, event: firstSequence + at, time, key: null, leftOut, effects: [] });
      });
    }
  }

  filteredOut(runner: RuleRunner): void {
    const failed = explainFailure(runner.filter!, runner.moment);
    this.begin(runner, runner.sequence, null, {
      reason: 'filter',
      message: `The filter left it out: ${describeFailure(failed)}.`,
      failed,
    });
  }

  lackedKey(runner: RuleRunner): void {
    const key = runner.keyReader.objectOf(runner.moment.subject);
    const missing = Object.keys(key).filter((path) => key[path] === null);
    this.begin(runner, runner.sequence, null, {
      reason: 'missingKey',
      message: `It has no ${missing.join(' or ')}, which keyBy needs.`,
    });
  }

  beginEvent(runner: RuleRunner): void {
    this.begin(runner, runner.sequence, runner.keyReader.objectOf(runner.moment.subject));
  }

  beginDeadline(runner: RuleRunner, { partials }: KeyMatches): void {
    this.begin(runner, null, partials && runner.keyReader.objectOf(partials.first.event));
  }

  judged(partial: PartialMatch | null, wait: Wait, verdict: Verdict): void {
    if (!this.truncated) this.findings.push(describeVerdict(partial, wait, verdict, this.runner.moment));
  }

  took(taken: PartialMatch): void {
    this.taken.push(taken);
  }

  offered(partial: PartialMatch | null, survives: boolean): void {
    const { findings, taken, deferred } = this;
    [this.findings, this.taken, this.deferred] = [[], [], []];
    const completes = findings.some(({ verdict }) => verdict === 'completed');
    taken.forEach((child, at) => this.number(child, partial, at === 0 && !survives && !completes));

    if (partial === null) {
      if (taken.length === 0) this.report(null, 'notStarted', findings, 'Started nothing');
    } else if (survives) {
      const waiting = findings.filter(({ verdict }) => verdict !== 'taken');
      this.report(
        partial,
        'passedOver',
        waiting,
        taken.length > 0 ? 'Also waits on without it' : 'Passed over',
      );
    } else if (taken.length === 0 && !completes) this.report(partial, 'ended', findings, 'Ended');
    for (const effect of deferred) effect();
  }

  lapsed(partial: PartialMatch): void {
    this.add(partial, {
      action: 'ended',
      reason: 'deadline',
      message: `Ended: ${this.deadlineOf(partial)}.`,
    });
  }

  timedOut(partial: PartialMatch): void {
    const alerts = this.runner.raiser.compiled.rule.on.includes('timeout');
    const message = `Timed out: ${this.deadlineOf(partial)}.${alerts ? '' : ' The rule does not alert on timeouts.'}`;
    this.add(partial, { action: 'timedOut', reason: 'deadline', message });
  }

  completed(partial: PartialMatch, accepted: boolean, survives: boolean): void {
    const { raiser, moment } = this.runner;
    if (accepted) {
      const silent = raiser.compiled.rule.on.includes('match') ? '' : ' The rule alerts only on timeouts.';
      return this.add(partial, { action: 'matched', message: `Matched.${silent}` });
    }
    const failed: FailedCondition = explainFailure(
      raiser.compiled.having!,
      raiser.scopeOf(partial, moment.nowMs),
    );
    const message = `No match${survives ? ' yet' : ''}, because of having: ${describeFailure(failed)}.`;
    this.add(partial, { action: survives ? 'passedOver' : 'ended', reason: 'having', failed, message });
  }

  held(partial: PartialMatch): void {
    this.wasHeld.add(partial);
    this.add(partial, {
      action: 'held',
      message: 'Held back while a partial match that began earlier is alive.',
    });
  }

  released(partial: PartialMatch): void {
    if (this.wasHeld.has(partial))
      this.add(partial, { action: 'released', message: 'Released: nothing earlier is alive.' });
  }

  skipped(partial: PartialMatch, by: PartialMatch): void {
    const skippedBy = this.numbers.get(by)!;
    const message =
      partial === by
        ? 'Goes no further: its own match skips it.'
        : `Skipped by the match of partial match ${skippedBy}.`;
    this.add(partial, { action: 'ended', reason: 'skip', skippedBy, message });
  }

  throttled(partial: PartialMatch): void {
    const { throttle = '' } = this.runner.raiser.compiled.rule;
    this.add(partial, {
      action: 'throttled',
      message: `No alert: this key raised one less than ${throttle} ago.`,
    });
  }

  shed(partial: PartialMatch): void {
    this.add(partial, {
      action: 'ended',
      reason: 'overflow',
      message: 'Shed: the rule is past one of its limits.',
    });
  }

  private number(child: PartialMatch, parent: PartialMatch | null, continues: boolean): void {
    const step = child.step.name;
    const parentNumber = parent ? this.numbers.get(parent) : undefined;
    this.numbers.set(child, parentNumber !== undefined && continues ? parentNumber : ++this.lastNumber);
    if (parentNumber === undefined)
      this.add(child, { action: 'started', step, message: `Started at "${step}".` });
    else if (continues) this.add(child, { action: 'taken', step, message: `Taken by "${step}".` });
    else {
      const message = `Taken by "${step}", in a branch of partial match ${parentNumber}.`;
      this.add(child, { action: 'taken', branchOf: parentNumber, step, message });
    }
  }

  /** The last finding with a cause speaks for the effect: it is about the step furthest on. */
  private report(
    partial: PartialMatch | null,
    action: TraceEffect['action'],
    findings: Finding[],
    lead: string,
  ): void {
    const telling = findings.filter(({ text }) => text !== '');
    const { step, reason, failed } = telling.at(-1) ?? {};
    const why = [...new Set(telling.map(({ text }) => text))].join('; ');
    const message = why ? `${lead}: ${why}.` : `${lead}.`;
    this.add(partial, { action, step, reason: action === 'ended' ? reason : undefined, failed, message });
  }

  private deadlineOf(partial: PartialMatch): string {
    return describeDeadline(partial, this.runner.nfa.automaton.withinMs, this.runner.moment.nowMs);
  }

  private begin(
    runner: RuleRunner,
    event: number | null,
    key: JsonObject | null,
    leftOut?: TraceEntry['leftOut'],
  ): void {
    this.runner = runner;
    const time = new Date(runner.moment.nowMs).toISOString();
    this.push({ ruleId: runner.ruleId, event, time, key, ...(leftOut && { leftOut }), effects: [] });
  }

  private push(entry: TraceEntry): void {
    this.entry = entry;
    this.truncated = ++this.effectCount > MAX_TRACE_EFFECTS;
    if (!this.truncated) this.entries.push(entry);
  }

  private add(partial: PartialMatch | null, effect: Omit<TraceEffect, 'partial'>): void {
    if (this.truncated) return;
    if (this.findings.length > 0) {
      this.deferred.push(() => this.add(partial, effect));
      return;
    }
    this.effectCount++;
    this.entry.effects.push({ partial: partial && (this.numbers.get(partial) ?? null), ...effect });
  }
}
