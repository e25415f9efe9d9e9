import type { Problem } from '@tocsin/values';

/** The names that an expression may use at its place in a rule. */
export interface Vocabulary {
  subject: 'event' | 'alert';
  tables?: boolean;
  /** The key's field paths. */
  key?: readonly string[];
  /** Every step of the pattern; `unreadable` says why one cannot have taken anything here. */
  steps?: readonly { name: string; unreadable?: string }[];
  item?: boolean;
}

/** What an expression turned out to read. */
export interface Reads {
  steps: boolean;
  fields: FieldUse[];
  tables: string[];
  /** What it reads in a way that is allowed, but can hardly be meant. */
  doubts: Problem[];
}

export interface FieldUse {
  /** From the event down. */
  names: string[];
  column: number;
}
