import { budget } from '@tocsin/expression';

/** In an expression's units of work. The reserve is about half a second's. */
const PER_EVENT = 20_000;
const RESERVE = 20_000_000;

// Taken once: each read through another lib's index goes by a getter.
const meter = budget;

/**
 * Each expression's work is bounded, but thousands of partial matches that each scan their events would
 * still hold up every other rule. So a rule earns work with each event, and spends it on its partial matches.
 */
export class WorkAllowance {
  owed = 0;
  private spentBefore = 0;

  beginEvent(): void {
    this.spentBefore = meter.spent;
  }

  get isUsedUp(): boolean {
    return this.owed + meter.spent - this.spentBefore > RESERVE;
  }

  endEvent(): void {
    this.owed = Math.max(0, Math.min(RESERVE, this.owed + meter.spent - this.spentBefore) - PER_EVENT);
  }
}
