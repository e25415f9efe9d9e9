import { DeadlineHeap } from './deadline-heap';
import { DeadlineLine } from './deadline-line';

export interface Scheduled {
  /** Its place in the heap, or if negative in the line; `UNSCHEDULED` when it has no deadline. */
  slot: number;
}

export const UNSCHEDULED = 2 ** 30 - 1;

/** Deadlines that one window sets come in order, and wait in a line. The others go into a heap. */
export class Deadlines<Item extends Scheduled> {
  /** A field, since a getter's result would be boxed for each event. */
  nextMs = Infinity;
  private readonly line = new DeadlineLine<Item>();
  private readonly heap = new DeadlineHeap<Item>();

  get next(): Item | undefined {
    return this.line.nextMs <= this.heap.nextMs ? this.line.next : this.heap.next;
  }

  /** Never postpones: being woken early is harmless, and rarer than a deadline moving on. */
  bringForward(item: Item, timeMs: number): void {
    const { slot } = item;
    if (slot === UNSCHEDULED) this.add(item, timeMs);
    else if (timeMs < (slot < 0 ? this.line.timeAt(slot) : this.heap.timeAt(slot))) this.move(item, timeMs);
  }

  move(item: Item, timeMs: number): void {
    this.remove(item);
    this.add(item, timeMs);
  }

  remove(item: Item): void {
    if (item.slot < 0) this.line.remove(item);
    else if (item.slot !== UNSCHEDULED) this.heap.remove(item);
    item.slot = UNSCHEDULED;
    this.nextMs = Math.min(this.line.nextMs, this.heap.nextMs);
  }

  private add(item: Item, timeMs: number): void {
    if (timeMs === Infinity) return;
    if (timeMs >= this.line.lastMs) this.line.add(item, timeMs);
    else this.heap.add(item, timeMs);
    if (timeMs < this.nextMs) this.nextMs = timeMs;
  }
}
