import { Allowance, type Load } from './allowance';

const MIB = 1024 * 1024;

/** Each of these webhooks starts all that it may, and none of the requests ends. */
function hang(ofWorker: Load, webhooks: number, bytes: number): (() => void)[] {
  const ends = [];
  for (let webhook = 0; webhook < webhooks; webhook++) {
    const allowance = new Allowance(ofWorker);
    while (allowance.room(32)) ends.push(allowance.take(bytes));
  }
  return ends;
}

it('slows no webhook while a few dozen hang', () => {
  const ofWorker = { requests: 0, bytes: 0 };
  hang(ofWorker, 48, 1000);
  expect(new Allowance(ofWorker).room(32)).toMatchObject({ requests: 32 });
});

it.each([1000, MIB])(
  'bounds a worker whose 1,000 webhooks all hang on %i bytes, and shuts none out',
  (bytes) => {
    const ofWorker = { requests: 0, bytes: 0 };
    const ends = hang(ofWorker, 1000, bytes);
    expect(ofWorker.requests).toBeLessThanOrEqual(2048 + 1000);
    expect(ofWorker.bytes).toBeLessThanOrEqual(256 * MIB + 1000 * bytes);
    const newcomer = hang(ofWorker, 1, bytes);
    expect(newcomer).toHaveLength(1);

    for (const end of [...ends, ...newcomer]) end();
    expect(new Allowance(ofWorker).room(32)).toEqual({ requests: 32, bytes: 16 * MIB });
  },
);
