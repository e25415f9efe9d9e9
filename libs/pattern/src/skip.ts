export type Skip =
  { kind: 'toNext' | 'pastLastEvent' } | { kind: 'toFirst' | 'toLast'; step: number; mustTake: boolean };
