/** An alert's steps, with each event given by its `i`. */
export function indexesOf({ steps }: { steps: Record<string, any[]> }) {
  return Object.fromEntries(
    Object.entries(steps).map(([name, events]) => [name, events.map((event) => event.i)]),
  );
}
