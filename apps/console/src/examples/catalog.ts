import { parse } from 'yaml';
import type { JsonObject } from '../api/client';
import type { Rule } from '../api/rules';

/** One folder of the project's `examples/`, bundled when the console is built. */
export interface Example {
  id: string;
  /** The first rule as it is written, with its comments. */
  text: string;
  rules: Rule[];
  events: JsonObject[];
  tables?: Record<string, JsonObject>;
}

const FILES = import.meta.glob<string>('./*/{rule.yaml,events.ndjson,tables.yaml}', {
  base: '../../../../examples',
  query: '?raw',
  import: 'default',
  eager: true,
});

const FIRST_SHOWN = 'guessed-password';

export const EXAMPLES: Example[] = [
  ...new Set([FIRST_SHOWN, ...Object.keys(FILES).map((file) => file.split('/')[1]!)]),
].map(readExample);

function readExample(id: string): Example {
  const texts = FILES[`./${id}/rule.yaml`]!.replace(/^# yaml-language-server.*\r?\n/, '').split(/^---\r?\n/m);
  const lines = FILES[`./${id}/events.ndjson`]!.trim().split('\n');
  const tables = FILES[`./${id}/tables.yaml`];
  return {
    id,
    text: texts[0]!,
    rules: texts.map((text) => parse(text) as Rule),
    events: lines.map((line) => JSON.parse(line) as JsonObject),
    ...(tables && (parse(tables) as Pick<Example, 'tables'>)),
  };
}
