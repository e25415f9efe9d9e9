import { InputError, type JsonValue } from '@tocsin/values';
import type { DecimalMark } from '../read-options';
import { isNumeral, provenMark, readNumeral } from './numerals';

/** The same number in any locale: no leading zero, few enough digits to be exact, and not shaped like `1.234`. */
const PLAIN_NUMBER = /^(?!-?[1-9]\d{0,2}\.\d{3}$)-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;
const NUMBER_WITH_MARK = /^-?\d+[.,]\d+(?:[eE][+-]?\d+)?$/;
const BOOLEAN = /^(?:true|false)$/i;

/** What the file as a whole says about its numbers. */
export interface NumberStyle {
  /** The user's word, which settles everything. */
  declared?: DecimalMark;
  /** By the first rows of all columns. */
  proven?: DecimalMark;
  /** By the delimiter: files have semicolons because their commas are decimal. */
  usual: DecimalMark;
}

/** Gives each cell of one column its type. The first rows show what the doubtful spellings mean here. */
export class Column {
  private readonly holdsNumbers: boolean;
  private readonly mark: DecimalMark | undefined;

  constructor(
    readonly name: string,
    sample: readonly string[],
    private readonly style: NumberStyle,
  ) {
    this.holdsNumbers = holdsNumbers(sample);
    this.mark = style.declared ?? provenMark(sample);
  }

  read(cell: string, line: number): JsonValue {
    if (PLAIN_NUMBER.test(cell)) return Number(cell);
    if (BOOLEAN.test(cell)) return cell.length === 'true'.length;
    // Among text, `12e34` is more likely a hash and `(5)` a footnote.
    const mayBeNumber = this.holdsNumbers || (NUMBER_WITH_MARK.test(cell) && cell.includes(this.style.usual));
    if (!mayBeNumber) return cell;

    const { '.': byPoint, ',': byComma } = readNumeral(cell);
    if (byPoint === undefined || byComma === undefined || byPoint === byComma)
      return byPoint ?? byComma ?? cell;
    const { usual, proven } = this.style;
    const mark = this.mark ?? (cell.includes(usual) ? usual : proven);
    if (mark) return mark === '.' ? byPoint : byComma;
    throw InputError.at(
      `line ${line}, ${this.name}`,
      `"${cell}" is ambiguous: it is ${byPoint} with a decimal point, and ${byComma} with a decimal comma. ` +
        'Set decimal (--decimal) to point or comma.',
    );
  }
}

/** Most of its cells are numbers, and none is a list such as `1,2,3`, which would make `1,2` one too. */
export function holdsNumbers(sample: readonly string[]): boolean {
  const others = sample.filter((cell) => cell !== '' && !isNumeral(cell));
  const filled = sample.filter(Boolean).length;
  return others.length * 2 <= filled && !others.some((cell) => /^\d+(?:,\d+){2,}$/.test(cell));
}
