/** Control characters, which a terminal obeys, and the marks that reorder or break the text around them. */
const UNSAFE = /[\p{Cc}\p{Cs}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** One line that shows as it reads. The escapes are JSON's, so JSON keeps its meaning. */
export function safeText(text: string): string {
  return text.replace(UNSAFE, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function safeLines(text: string): string {
  return text.split('\n').map(safeText).join('\n');
}
