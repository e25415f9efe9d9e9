import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slots } from './slots';

it('runs only so many tasks at a time, in order, and gets back the slot of one that fails', async () => {
  const slots = new Slots(2);
  const started: number[] = [];
  let [running, most] = [0, 0];
  const run = (task: number) =>
    slots.use(async () => {
      started.push(task);
      most = Math.max(most, ++running);
      await nextTurn();
      running--;
      if (task < 3) throw new Error('failed');
    });

  await Promise.allSettled([0, 1, 2, 3, 4].map(run));
  await Promise.all([5, 6, 7].map(run));

  expect({ started, most }).toEqual({ started: [0, 1, 2, 3, 4, 5, 6, 7], most: 2 });
});
