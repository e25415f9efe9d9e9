import fc from 'fast-check';
import { type Assignable, assignShards } from './assign-shards';

const OPTIONS = { seed: 20240304, numRuns: 300 };

const workersArbitrary = fc.subarray([1, 2, 3, 4, 5], { minLength: 1 });
const ownerArbitrary = fc.option(fc.integer({ min: 1, max: 6 }));
const shardsArbitrary = fc
  .array(fc.array(ownerArbitrary, { minLength: 1, maxLength: 9 }), { maxLength: 8 })
  .map((streams) =>
    streams.flatMap((owners, streamId) =>
      owners.map((owner, at) => ({ shardId: streamId * 10 + at, streamId, owner })),
    ),
  );

function settle(shards: Assignable[], workers: number[]): Assignable[] {
  const owners = assignShards(shards, workers);
  return shards.map((shard) => ({ ...shard, owner: owners.get(shard.shardId)! }));
}

function spread(shards: Assignable[], workers: number[]): number {
  const loads = workers.map((worker) => shards.filter(({ owner }) => owner === worker).length);
  return Math.max(...loads) - Math.min(...loads);
}

describe('assignShards', () => {
  it('gives every shard a live owner, evenly within each stream and over all', () => {
    fc.assert(
      fc.property(shardsArbitrary, workersArbitrary, (shards, workers) => {
        const settled = settle(shards, workers);
        expect(settled.filter(({ owner }) => !workers.includes(owner!))).toEqual([]);
        expect(spread(settled, workers)).toBeLessThanOrEqual(1);
        for (const { streamId } of shards) {
          expect(
            spread(
              settled.filter((shard) => shard.streamId === streamId),
              workers,
            ),
          ).toBeLessThanOrEqual(1);
        }
      }),
      OPTIONS,
    );
  });

  it('comes to rest, even if the workers act one at a time', () => {
    fc.assert(
      fc.property(shardsArbitrary, workersArbitrary, (shards, workers) => {
        for (let turn = 0; turn < 10 * workers.length; turn++) {
          const [actor, owners] = [workers[turn % workers.length]!, assignShards(shards, workers)];
          shards = shards.map((shard) => {
            const isForActor = owners.get(shard.shardId) === actor;
            if (shard.owner === actor && !isForActor) return { ...shard, owner: null };
            return isForActor && !workers.includes(shard.owner!) ? { ...shard, owner: actor } : shard;
          });
        }
        expect(settle(shards, workers)).toEqual(shards);
      }),
      OPTIONS,
    );
  });

  it('moves no more than a newcomer needs', () => {
    const shards = [1, 1, 1, 2, 2, 2].map((owner, shardId) => ({ shardId, streamId: 1, owner }));
    expect(settle(shards, [1, 2, 3]).map(({ owner }) => owner)).toEqual([1, 1, 3, 2, 2, 3]);
  });
});
