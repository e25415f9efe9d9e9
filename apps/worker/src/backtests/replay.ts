import { Engine, type Alert, type EventsEntry, type LogEntry } from '@tocsin/engine';
import type { BacktestRequest, BacktestResult } from '@tocsin/store';

const MAX_KEPT_ALERTS = 10_000;
const MAX_KEPT_CHARS = 16 * 2 ** 20;

/** One rule on a fresh engine, shown a stream's log as if it had been the only rule there. */
export class Replay {
  events = 0;
  total = 0;
  private readonly alerts: Alert[] = [];
  private keptChars = 0;
  private readonly engine: Engine;
  private readonly ruleId: string;
  private readonly fromMs: number;
  private readonly toMs: number;

  constructor(
    { rule, fromMs = -Infinity, toMs = Infinity }: BacktestRequest,
    version: number,
    streamId: string,
  ) {
    [this.ruleId, this.fromMs, this.toMs] = [rule.id, fromMs, toMs];
    this.engine = new Engine({ streamId });
    this.engine.apply({ kind: 'rule', rule: { ...rule, enabled: true }, version, partials: 'dropped' });
  }

  apply(entry: LogEntry): void {
    if (entry.kind === 'rule' || entry.kind === 'ruleRemoved') return;
    if (entry.kind === 'events') this.hideOutsideRange(entry);
    // Time stops at the range's end, or the events that were hidden would look like absences.
    const held = entry.kind === 'table' ? entry : { ...entry, untilMs: Math.min(entry.untilMs, this.toMs) };
    for (const part of this.engine.applyInParts(held, MAX_KEPT_ALERTS)) {
      for (const { alert } of part) this.keep(alert);
    }
  }

  result(): BacktestResult {
    const { events, total, alerts } = this;
    const overflows = this.engine.stats(this.ruleId)?.overflows ?? 0;
    const notes = [
      events === 0 && 'the stream has no stored events in this range.',
      total > alerts.length && `only the first ${alerts.length} of ${total} alerts are listed.`,
      overflows > 0 &&
        `the rule passed a limit and shed ${overflows} partial matches or alerts, as it would live.`,
    ];
    const warnings = notes.filter((note) => note !== false).map((message) => ({ path: '', message }));
    return { events, total, alerts, warnings };
  }

  /** Rules do not see an event whose time is NaN. */
  private hideOutsideRange({ timesMs }: EventsEntry): void {
    for (const [index, timeMs] of timesMs.entries()) {
      if (timeMs >= this.fromMs && timeMs < this.toMs) this.events++;
      else timesMs[index] = NaN;
    }
  }

  private keep(alert: Alert): void {
    if (++this.total > MAX_KEPT_ALERTS || this.keptChars > MAX_KEPT_CHARS) return;
    this.keptChars += JSON.stringify(alert).length;
    if (this.keptChars <= MAX_KEPT_CHARS) this.alerts.push(alert);
  }
}
