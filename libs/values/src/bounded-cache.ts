/** Remembers what was made from a text, and starts afresh when it is full. */
export class BoundedCache<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly capacity: number) {}

  get(text: string, make: (text: string) => Value): Value {
    let value = this.values.get(text);
    if (value === undefined) {
      if (this.values.size >= this.capacity) this.values.clear();
      this.values.set(text, (value = make(text)));
    }
    return value;
  }
}
