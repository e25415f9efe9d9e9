import type { JsonObject } from '@tocsin/values';
import type { Automaton } from './automaton';
import { type KeyMatches, STARTS } from './key-matches';
import type { Tally } from './listener';
import { NO_ROUNDS, PartialMatch, Span } from './partial-match';
import { PASSED_OVER, REPORTED } from './wait-bits';

/**
 * One key's partial matches as JSON. This is a stored format: steps and waits go by name, and numbers
 * that point somewhere are places in `events`, `links` or `taken`.
 */
export interface SavedKey {
  events: [ordinal: number, timeMs: number, event: JsonObject][];
  /** Each comes after its parent. One with a `span` stands for that stretch of links. */
  taken: {
    event: number;
    step: string;
    count: number;
    rounds?: readonly number[];
    parent?: number;
    span?: [first: number, last: number, size: number];
  }[];
  /** `stopped` names the greedy steps whose `until` has held. */
  partials: { taken: number; waits: string[]; reported?: true; passedOver?: true; stopped?: string[] }[];
  held?: { taken: number; timeMs: number; ordinal: number }[];
  /** Chains of a loop's events, which several partial matches share. */
  links?: { event: number; step: string; next?: number; starts?: true }[];
  /** From this link on, each that `starts` begins a partial match that has taken all the rest, and has every wait open that its count allows. */
  queue?: number;
}

export function saveKey(key: KeyMatches): SavedKey {
  const saved: SavedKey = { events: [], taken: [], partials: [] };
  const events = new Map<number, number>();
  const places = new Map<PartialMatch, number>();

  const saveEvent = ({ ordinal, timeMs, event }: PartialMatch): number => {
    if (!events.has(ordinal)) events.set(ordinal, saved.events.push([ordinal, timeMs, event]) - 1);
    return events.get(ordinal)!;
  };
  const saveLinks = (first: PartialMatch): number => {
    const links = (saved.links ??= []);
    for (let link: PartialMatch | null = first; link && !places.has(link); link = link.next) {
      places.set(link, links.length);
      const next = link.next ? (places.get(link.next) ?? links.length + 1) : undefined;
      links.push({
        event: saveEvent(link),
        step: link.step.name,
        next,
        starts: link.waits === STARTS || undefined,
      });
    }
    return places.get(first)!;
  };
  const saveTaken = (last: PartialMatch): number => {
    const unsaved: PartialMatch[] = [];
    for (let taken: PartialMatch | null = last; taken && !places.has(taken); taken = taken.parent)
      unsaved.push(taken);
    for (const taken of unsaved.reverse()) {
      const { step, count, rounds, parent } = taken;
      places.set(taken, saved.taken.length);
      saved.taken.push({
        event: saveEvent(taken),
        step: step.name,
        count,
        rounds: rounds.length > 0 ? rounds : undefined,
        parent: parent ? places.get(parent) : undefined,
        span:
          taken instanceof Span
            ? [saveLinks(taken.firstLink), saveLinks(taken.lastLink), taken.size]
            : undefined,
      });
    }
    return places.get(last)!;
  };

  for (let partial = key.partials; partial; partial = partial.next) {
    const bits = partial.waits;
    const stopped = partial.step.stoppable.filter(({ stoppedBit }) => bits & stoppedBit);
    saved.partials.push({
      taken: saveTaken(partial),
      waits: partial.step.waits.filter(({ bit }) => bits & bit).map(({ name }) => name),
      reported: (bits & REPORTED) !== 0 || undefined,
      passedOver: (bits & PASSED_OVER) !== 0 || undefined,
      stopped: stopped.length > 0 ? stopped.map(({ step }) => step.name) : undefined,
    });
  }
  if (key.held)
    saved.held = key.held.map(({ partial, timeMs, ordinal }) => ({
      taken: saveTaken(partial),
      timeMs,
      ordinal,
    }));
  if (key.queueFirst) saved.queue = saveLinks(key.queueFirst);
  return saved;
}

/** Fills an empty `key`, and counts what is in it. */
export function loadKey(saved: SavedKey, automaton: Automaton, key: KeyMatches, tally: Tally): void {
  const make = (
    event: number,
    step: string,
    parent: PartialMatch | null,
    count: number,
    rounds = NO_ROUNDS,
  ): PartialMatch => {
    const [ordinal, timeMs, value] = saved.events[event]!;
    return new PartialMatch(value, timeMs, ordinal, named(automaton.steps, step), parent, count, rounds);
  };

  const links = (saved.links ?? []).map(({ event, step }) => make(event, step, null, 1));
  saved.links?.forEach(({ next, starts }, at) => {
    links[at]!.next = next === undefined ? null : links[next]!;
    links[at]!.waits = starts ? STARTS : 0;
  });

  const taken: PartialMatch[] = [];
  for (const { event, step, count, rounds = NO_ROUNDS, parent, span } of saved.taken) {
    const before = parent === undefined ? null : taken[parent]!;
    if (span) taken.push(new Span(links[span[0]]!, links[span[1]]!, span[2], before, count, rounds));
    else taken.push(make(event, step, before, count, rounds));
  }

  for (const { taken: at, waits, reported, passedOver, stopped } of saved.partials.toReversed()) {
    const partial = taken[at]!;
    const flags = (reported ? REPORTED : 0) | (passedOver ? PASSED_OVER : 0);
    partial.waits = waits.reduce((bits, name) => bits | named(partial.step.waits, name).bit, flags);
    for (const { step, stoppedBit } of partial.step.stoppable)
      if (stopped?.includes(step.name)) partial.waits |= stoppedBit;
    partial.next = key.partials;
    key.partials = partial;
    tally.depth += partial.depth;
  }
  key.held =
    saved.held?.map(({ taken: at, timeMs, ordinal }) => ({ partial: taken[at]!, timeMs, ordinal })) ?? null;
  const queued = saved.queue === undefined ? 0 : key.adoptQueue(links[saved.queue]!);
  tally.open += saved.partials.length + (saved.held?.length ?? 0) + queued;
}

function named<Item extends { name: string }>(items: readonly Item[], name: string): Item {
  const item = items.find((candidate) => candidate.name === name);
  if (!item) throw new Error(`A snapshot names "${name}", which its rule's pattern does not have.`);
  return item;
}
