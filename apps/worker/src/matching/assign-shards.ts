export interface Assignable {
  shardId: number;
  streamId: number;
  owner: number | null;
}

/**
 * Who should own each shard. Every worker computes this from the same rows and so gets the same
 * answer. No two workers differ by more than one shard, within a stream or over all, and a shard
 * leaves a live owner only to bring that about, since moving it means loading a snapshot.
 */
export function assignShards(shards: Assignable[], workers: number[]): Map<number, number> {
  const holdings = workers.map((workerId) => new Holding(workerId));
  const orphans: Assignable[] = [];
  for (const shard of shards) {
    const holding = holdings.find(({ workerId }) => workerId === shard.owner);
    if (holding) holding.add(shard);
    else orphans.push(shard);
  }
  for (const shard of orphans) byLoad(holdings, shard.streamId)[0]!.add(shard);

  const streamIds = [...new Set(shards.map(({ streamId }) => streamId))];
  for (const streamId of streamIds) evenOut(holdings, streamId, () => streamId);
  evenOut(holdings, undefined, (from, to) => streamIds.findLast((id) => from.load(id) > to.load(id))!);

  return new Map(
    holdings.flatMap((holding) => holding.shards().map(({ shardId }) => [shardId, holding.workerId])),
  );
}

/** Moves shards from the most loaded worker to the least, of the stream that `choose` names. */
function evenOut(
  holdings: Holding[],
  streamId: number | undefined,
  choose: (from: Holding, to: Holding) => number,
): void {
  while (true) {
    const ranked = byLoad(holdings, streamId);
    const [to, from] = [ranked[0]!, ranked.at(-1)!];
    if (from.load(streamId) - to.load(streamId) <= 1) return;
    to.add(from.take(choose(from, to)));
  }
}

function byLoad(holdings: Holding[], streamId: number | undefined): Holding[] {
  return holdings.toSorted((a, b) => a.load(streamId) - b.load(streamId) || a.load() - b.load());
}

class Holding {
  private readonly byStream = new Map<number, Assignable[]>();
  private total = 0;

  constructor(readonly workerId: number) {}

  /** In one stream, or over all. */
  load(streamId?: number): number {
    return streamId === undefined ? this.total : (this.byStream.get(streamId)?.length ?? 0);
  }

  add(shard: Assignable): void {
    this.byStream.set(shard.streamId, [...(this.byStream.get(shard.streamId) ?? []), shard]);
    this.total++;
  }

  take(streamId: number): Assignable {
    this.total--;
    return this.byStream.get(streamId)!.pop()!;
  }

  shards(): Assignable[] {
    return [...this.byStream.values()].flat();
  }
}
