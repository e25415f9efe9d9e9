const UNIT_MS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };

const clock = new Intl.DateTimeFormat('en', { timeStyle: 'medium', hourCycle: 'h23' });
const dayThisYear = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short' });
const dayAnyYear = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', year: 'numeric' });

/** `14:03:27`, in the browser's zone. */
export function formatClock(timeMs: number): string {
  return clock.format(timeMs);
}

export function formatDay(timeMs: number): string {
  const thisYear = new Date(timeMs).getFullYear() === new Date().getFullYear();
  return (thisYear ? dayThisYear : dayAnyYear).format(timeMs);
}

export function formatTime(timeMs: number): string {
  return `${formatDay(timeMs)}, ${formatClock(timeMs)}`;
}

/** A duration as rules write it, to its two largest units: `1h30m`, `45s`, `1.5s`, `250ms`. */
export function formatSpan(spanMs: number): string {
  const { d, h, m, s } = UNIT_MS;
  const pair = (large: keyof typeof UNIT_MS, small: keyof typeof UNIT_MS): string => {
    const rest = Math.floor((spanMs % UNIT_MS[large]) / UNIT_MS[small]);
    return `${Math.floor(spanMs / UNIT_MS[large])}${large}${rest > 0 ? `${rest}${small}` : ''}`;
  };
  if (spanMs >= d) return pair('d', 'h');
  if (spanMs >= h) return pair('h', 'm');
  if (spanMs >= m) return pair('m', 's');
  return spanMs >= s || spanMs === 0 ? `${Math.floor(spanMs / 100) / 10}s` : `${Math.round(spanMs)}ms`;
}

/** A rule's duration, such as `1h30m`, in milliseconds; undefined if it is not one. */
export function parseSpan(text: string | undefined): number | undefined {
  if (!text || !/^([\d.]+(ms|s|m|h|d))+$/.test(text)) return undefined;
  return [...text.matchAll(/([\d.]+)(ms|s|m|h|d)/g)].reduce(
    (totalMs, [, amount, unit]) => totalMs + Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS],
    0,
  );
}

/** `just now`, `5m ago`, `in 2h`, or the date when it is more than a month off. */
export function formatAgo(timeMs: number, nowMs: number): string {
  const distanceMs = Math.abs(nowMs - timeMs);
  if (distanceMs < 10 * UNIT_MS.s) return 'just now';
  if (distanceMs > 30 * UNIT_MS.d) return formatDay(timeMs);
  const [unit, unitMs] = Object.entries(UNIT_MS).find(([, sizeMs]) => distanceMs >= sizeMs)!;
  const amount = `${Math.round(distanceMs / unitMs)}${unit}`;
  return timeMs < nowMs ? `${amount} ago` : `in ${amount}`;
}

/** The time that is `span` before now; undefined if that is not a duration. */
export function startOfLast(span: string | undefined): string | undefined {
  const start = new Date(Date.now() - (parseSpan(span) ?? NaN));
  return Number.isNaN(start.getTime()) ? undefined : start.toISOString();
}
