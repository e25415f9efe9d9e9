/**
 * The same text, in the form that V8 gives a property's name. A parser's result may be a slice of its
 * input, and then each comparison with it is a call into the runtime.
 */
export function interned(text: string): string {
  return Object.keys({ [text]: null })[0]!;
}
