import { InputError, type JsonValue } from '@tocsin/values';
import { parseJson } from '../json/parse-json';
import type { TextPosition } from '../json/syntax-error';
import { decodeWhole } from '../text/decode-text';

/** One YAML or JSON document, such as a rule. */
export interface Document {
  value: JsonValue;
  /** Where a path such as `pattern[1].where` is written, or a column within its text; else its nearest parent. */
  locate: (path: string, column?: number) => TextPosition;
}

/** The documents of a YAML or JSON file, without the empty ones. Long integers keep their digits, as text. */
export async function readDocuments(bytes: Buffer, encoding?: string): Promise<Document[]> {
  const text = withoutCodeFence(await decodeWhole(bytes, encoding));
  const { locateInJson, readYaml } = await import('./yaml-documents.js');
  if (!/^\s*(\[\s*)?\{\s*"/.test(text)) return readYaml(text);
  // YAML would read it too, but a hundred times slower, and would explain a fault in YAML's terms.
  try {
    return [{ value: parseJson(text), locate: (path, column) => locateInJson(text, path, column) }];
  } catch (error) {
    if (error instanceof InputError && /^---/m.test(text)) return readYaml(text);
    throw error;
  }
}

/** Text copied from a page often brings its fence along. The lines stay, so that line numbers hold. */
function withoutCodeFence(text: string): string {
  return text.trimStart().startsWith('```') ? text.replace(/^```\w* *$/gm, '') : text;
}
