import { BLOCK } from './key-lookahead';
import { Raised } from './raised';
import type { ReorderBuffer, Run } from './reorder-buffer';
import type { RuleBook } from './rule-book';
import type { Workspace } from './workspace';

/** Moves stream time forward, showing rules the waiting events and the deadlines in order. */
export class Timeline {
  constructor(
    private readonly workspace: Workspace,
    private readonly rules: RuleBook,
    private readonly buffer: ReorderBuffer,
  ) {}

  /** Gives the alerts in parts of about `limit`. Deadlines after the last event are put down to `cause`. */
  *advance(untilMs: number, cause: number, limit: number): Generator<Raised[], void> {
    const { workspace, buffer } = this;
    for (let stretch = buffer.take(untilMs); stretch; stretch = buffer.take(untilMs)) {
      for (let at = stretch.from; at < stretch.to;) {
        at = this.matchBlock(stretch.run, at, Math.min(stretch.to, at + BLOCK), limit);
        if (workspace.raised.length >= limit) yield this.takeRaised();
      }
    }
    workspace.cause = cause;
    while (!this.expireUpTo(untilMs, limit)) yield this.takeRaised();
    this.rules.tidy(untilMs);
    workspace.block.events = [];
    workspace.moment.leave();
    workspace.matchMoment.leave();
    if (workspace.raised.length > 0) yield this.takeRaised();
  }

  /** Gives the place of the first event that it did not get to. */
  private matchBlock({ events, timesMs, sequences }: Run, from: number, to: number, limit: number): number {
    const { workspace } = this;
    const { moment, deadlines, block, raised } = workspace;
    const { index } = this.rules;
    block.events = events;
    block.from = from;
    block.to = to;
    block.number++;
    index.lookUp(events, from, to);
    let at = from;
    for (; at < to && raised.length < limit; at++) {
      const timeMs = timesMs[at]!;
      workspace.cause = sequences[at]!;
      // Expire first, or an event at the deadline would complete a closed window.
      if (deadlines.nextMs <= timeMs && !this.expireUpTo(timeMs, limit)) break;
      moment.subject = events[at]!;
      moment.nowMs = moment.subjectMs = timeMs;
      moment.ordinal++;
      block.place = at - from;
      index.dispatch(at - from);
    }
    return at;
  }

  /** False if it stopped at the limit of alerts. */
  private expireUpTo(timeMs: number, limit: number): boolean {
    const { deadlines, moment, raised } = this.workspace;
    for (let key = deadlines.next; key && deadlines.nextMs <= timeMs; key = deadlines.next) {
      if (raised.length >= limit) return false;
      moment.nowMs = deadlines.nextMs;
      key.runner.expire(key);
    }
    return true;
  }

  private takeRaised(): Raised[] {
    return this.workspace.raised.splice(0).sort((a, b) => Raised.order(a, b));
  }
}
