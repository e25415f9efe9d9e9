import type { JsonObject } from '../api/client';
import type { TraceEffect, TraceEntry } from '../api/trace';

/** The life of one partial match. Moments are indexes into the entries that it was built from. */
export interface Lane {
  partial: number;
  key: JsonObject | null;
  /** The partial match whose earlier events it shares. */
  branchOf?: number;
  marks: Mark[];
  /** How many events it holds, its parent's among them. */
  length: number;
  /** The effect that says what came of it; undefined if it was still open when the trace ended. */
  outcome?: TraceEffect;
}

/** What one moment did to one partial match. */
export interface Mark {
  moment: number;
  /** The step that took the event, and how many it then had in a row. */
  took?: { step: string; count: number };
  /** A match, a hold or an end. */
  turn?: TraceEffect;
  /** From here to the next mark: the step that last took an event, and whether the match is held back. */
  onward: { step: string; count: number; held: boolean };
}

export function buildLanes(entries: readonly TraceEntry[]): Lane[] {
  const lanes = new Map<number, Lane>();
  for (const [moment, { key, effects }] of entries.entries()) {
    for (const effect of effects) {
      if (effect.partial === null) continue;
      const lane = lanes.get(effect.partial) ?? { partial: effect.partial, key, marks: [], length: 0 };
      lanes.set(effect.partial, lane);
      record(lane, moment, effect, effect.branchOf === undefined ? undefined : lanes.get(effect.branchOf));
    }
  }
  return inFamilyOrder([...lanes.values()]);
}

export const firstMoment = (lane: Lane): number => lane.marks[0]!.moment;
export const lastMoment = (lane: Lane): number => lane.marks.at(-1)!.moment;

/** The moment of a lane's outcome. */
export function decisiveMoment(lane: Lane): number {
  return lane.marks.find(({ turn }) => turn && turn === lane.outcome)?.moment ?? lastMoment(lane);
}

export function isMatch(effect: TraceEffect | undefined): boolean {
  return effect?.action === 'matched' || effect?.action === 'released';
}

function record(lane: Lane, moment: number, effect: TraceEffect, parent: Lane | undefined): void {
  if (lane.marks.at(-1)?.moment !== moment) {
    const inherited = parent?.marks.filter((mark) => mark.moment < moment) ?? [];
    if (parent) {
      lane.branchOf = parent.partial;
      lane.length = parent.length - (parent.marks.slice(inherited.length).some(({ took }) => took) ? 1 : 0);
    }
    const before = lane.marks.at(-1) ?? inherited.at(-1);
    lane.marks.push({ moment, onward: { step: '', count: 0, held: false, ...before?.onward } });
  }

  const mark = lane.marks.at(-1)!;
  const { action, step = '' } = effect;
  if (action === 'started' || action === 'taken') {
    mark.took = { step, count: step === mark.onward.step ? mark.onward.count + 1 : 1 };
    mark.onward = { ...mark.took, held: false };
    lane.length++;
  } else if (action !== 'passedOver') {
    mark.onward.held = action === 'held';
    const discardsMatch = isMatch(mark.turn) && (effect.skippedBy ?? lane.partial) !== lane.partial;
    // Otherwise a loop that has matched stays a match, even if it goes on and comes to nothing more.
    const overturns = discardsMatch || action === 'held' || action === 'throttled';
    if (overturns || !isMatch(mark.turn)) mark.turn = effect;
    if (overturns || !isMatch(lane.outcome)) lane.outcome = effect;
  }
}

/** Each branch comes under its parent, the latest nearest, so that no fork crosses a lane that has begun. */
function inFamilyOrder(lanes: Lane[]): Lane[] {
  const branches = new Map<number | undefined, Lane[]>();
  for (const lane of lanes) {
    const siblings = branches.get(lane.branchOf) ?? [];
    siblings.push(lane);
    branches.set(lane.branchOf, siblings);
  }
  const ordered: Lane[] = [];
  const pending = (branches.get(undefined) ?? []).toReversed();
  for (let lane = pending.pop(); lane; lane = pending.pop()) {
    ordered.push(lane);
    for (const branch of branches.get(lane.partial) ?? []) pending.push(branch);
  }
  return ordered;
}
