import { Presets, SingleBar } from 'cli-progress';

/** Work that ends sooner than this needs no bar. */
const QUIET_MS = 700;

let shown: { bar: SingleBar; activity: string } | undefined;

/** Shows at a terminal how far the work has come. `share` is from 0 to 1, if the total is known. */
export function showProgress(activity: string, events: number, share?: number): void {
  if (!process.stderr.isTTY || performance.now() < QUIET_MS) return;
  const payload = { events: events.toLocaleString('en-US') };
  if (shown?.activity === activity) {
    shown.bar.update(share ?? 0, payload);
    return;
  }

  hideProgress();
  const format = `${activity} ${share === undefined ? '' : '{bar} {percentage}% '}{events} events`;
  // `linewrap` leaves the terminal's own wrapping alone, so that Ctrl-C has nothing to restore.
  const bar = new SingleBar(
    { format, barsize: 24, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(1, share ?? 0, payload);
  shown = { bar, activity };
}

export function hideProgress(): void {
  shown?.bar.stop();
  shown = undefined;
}
