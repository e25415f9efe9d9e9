import { InputError } from '@tocsin/values';

/** What a user can say when the input does not settle it. The values come unchecked from a query or a flag. */
export interface ReadOptions {
  /** `json`, `ndjson`, `csv` or `tsv`. */
  format?: string;
  encoding?: string;
  /** One character, or `tab`. */
  delimiter?: string;
  /** `point` or `comma`. */
  decimal?: string;
}

export type Format = 'json' | 'csv';
export type DecimalMark = '.' | ',';

export interface ReadSettings {
  format?: Format;
  encoding?: string;
  delimiter?: string;
  decimal?: DecimalMark;
}

const FORMATS = new Map<string, Format>([
  ['json', 'json'],
  ['ndjson', 'json'],
  ['jsonl', 'json'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
]);
const DECIMAL_MARKS = new Map<string, DecimalMark>([
  ['point', '.'],
  ['.', '.'],
  ['comma', ','],
  [',', ','],
]);

export function checkReadOptions(options: ReadOptions): ReadSettings {
  const delimiter = options.delimiter?.replace(/^(tab|\\t)$/, '\t');
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter)) {
    throw InputError.at('delimiter', 'must be one character, or "tab".');
  }
  return {
    format: choose(FORMATS, options.format, 'format', 'json, ndjson, csv or tsv'),
    encoding: options.encoding,
    delimiter,
    decimal: choose(DECIMAL_MARKS, options.decimal, 'decimal', 'point or comma'),
  };
}

/** The format that a file name such as `logins.csv.gz`, or a media type such as `text/csv`, speaks for. */
export function formatNamedBy(name: string): Format | undefined {
  if (name === 'text/tab-separated-values') return 'csv';
  return FORMATS.get(/[./+-]([a-z]+)(?:\.gz)?$/.exec(name.toLowerCase())?.[1] ?? '');
}

function choose<T>(
  known: Map<string, T>,
  name: string | undefined,
  path: string,
  choices: string,
): T | undefined {
  if (name === undefined) return undefined;
  const choice = known.get(name.toLowerCase());
  if (choice === undefined) throw InputError.at(path, `must be ${choices}.`);
  return choice;
}
