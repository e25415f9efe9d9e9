import { InputError } from '@tocsin/values';
import { type CsvError, type Options, Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { eventTooLarge, MAX_EVENT_BYTES } from '../limits';

/** Called with a row's trimmed cells and the line on which it begins. */
type OnRow = (cells: string[], line: number) => void;

function dialect(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: '\n',
    // Rows are counted against the header later, with a better message. A quote inside a cell, as in 5" disk, is text.
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: MAX_EVENT_BYTES,
  };
}

/** The rows of a text that may be cut short, as far as they can be read. */
export function sampleRows(text: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  try {
    parse(text, { ...dialect(delimiter), on_record: (cells: string[]) => void rows.push(trimmed(cells)) });
  } catch (error) {
    if (!isCsvError(error)) throw error;
  }
  return rows;
}

/** Splits text that arrives in pieces into rows. */
export class RowSplitter {
  private readonly parser: Parser;
  private line = 1;

  constructor(delimiter: string, onRow: OnRow) {
    this.parser = new Parser({
      ...dialect(delimiter),
      on_record: (cells: string[], { lines }) => {
        onRow(trimmed(cells), this.line);
        this.line = lines + 1;
        return null;
      },
    });
    // Each failure also reaches the callback of the write that caused it.
    this.parser.on('error', () => undefined);
  }

  push(text: string): Promise<void> {
    return this.settle((done) => this.parser.write(text, done));
  }

  end(): Promise<void> {
    return this.settle((done) => this.parser.end(done));
  }

  private settle(act: (done: (error?: Error | null) => void) => void): Promise<void> {
    return new Promise((resolve, reject) =>
      act((error) => (error ? reject(this.explain(error)) : resolve())),
    );
  }

  private explain(error: Error): Error {
    if (!isCsvError(error)) return error;
    const path = `line ${this.line}`;
    if (error.code === 'CSV_MAX_RECORD_SIZE') return eventTooLarge(path);
    return InputError.at(
      path,
      'a quote opens here and does not close at the end of its cell. Write a quote inside quotes twice.',
    );
  }
}

/** Each of the package's entry points has a `CsvError` class of its own, so `instanceof` misses. */
function isCsvError(error: unknown): error is CsvError {
  return String((error as Partial<CsvError>).code).startsWith('CSV_');
}

function trimmed(cells: string[]): string[] {
  return cells.map((cell) => cell.trim());
}
