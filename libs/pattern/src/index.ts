/**
 * Steps become an automaton (compile), and an `Nfa` runs it over the partial matches of one key at a
 * time. It knows nothing of streams, keys or timers: its caller says which event or deadline has come.
 */
export { type Automaton, isTimeBound } from './automaton';
export { compilePattern } from './compile';
export type { StepDefinition } from './elements';
export { vocabularyOfMatch } from './steps';
export type { Skip } from './skip';
