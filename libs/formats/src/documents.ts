import { InputError, type JsonValue } from '@tocsin/values';
import { errorAt, type TextPosition } from './json/syntax-error';

export interface Document {
  value: JsonValue;
  locate: (path: string, column?: number) => TextPosition;
}

export async function readDocuments(bytes: Buffer): Promise<Document[]> {
  const yaml = await import('yaml');
  const lineCounter = new yaml.LineCounter();
  const at = (offset: number): TextPosition => {
    const { line, col } = lineCounter.linePos(offset);
    return { line, column: col };
  };
  return yaml.parseAllDocuments(bytes.toString(), { lineCounter, prettyErrors: false }).map((document) => {
    const [error] = document.errors;
    if (error) throw errorAt(at(error.pos[0]), error.message);
    try {
      return { value: document.toJS() as JsonValue, locate: () => at(document.range[0]) };
    } catch (cause) {
      throw InputError.at('', String(cause));
    }
  });
}
