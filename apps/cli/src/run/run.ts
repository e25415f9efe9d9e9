import type { ReadOptions } from '@tocsin/formats';
import { type Alert, createMatcher, type Matcher } from '@tocsin/matcher';
import type { TimeSettings } from '@tocsin/rules';
import type { JsonObject } from '@tocsin/values';
import { EventFeed } from '../events/event-feed';
import { EventFile } from '../events/event-file';
import { follows, type TimeFlags, timeSettingsOf } from '../events/time-flags';
import { CommandError, EXIT } from '../failure';
import { RuleSet, type TableFlags } from '../files/rule-set';
import { alertPrinter } from '../terminal/alert-printer';
import { note, warn } from '../terminal/output';
import { count } from '../terminal/wording';
import { TracePrinter } from './trace-printer';

const REQUEST_LENGTH = 64 * 1024;
/** One event a request puts each alert beside the events that explain it. */
const EXPLAINED_REQUEST_LENGTH = 1;

export interface RunOptions extends TimeFlags, TableFlags, ReadOptions {
  json?: boolean;
  explain?: boolean;
  failOnAlert?: boolean;
}

/** `tocsin run`: the alerts that rules raise on a file, with no server. */
export async function run(rulesPath: string, eventsPath: string, options: RunOptions): Promise<void> {
  const settings = timeSettingsOf(options);
  const ruleSet = await RuleSet.load([rulesPath], options);
  if (ruleSet.rules.length === 0) throw new CommandError(`${rulesPath}: there is no rule in it.`);

  const feed = await EventFeed.open(new EventFile(eventsPath, options), settings);
  const matcher = createMatcher({
    rules: ruleSet.rules.map(({ rule }) => rule),
    tables: Object.fromEntries(ruleSet.tables),
    time: matcherTime(feed, follows(options)),
    explain: options.explain,
  });

  const alerts = await match(feed, matcher, options);
  warnOfLosses(matcher, ruleSet, options);
  const summary = `${count(alerts, 'alert')} from ${count(feed.eventsRead, 'event')}.`;
  if (!options.json || process.stderr.isTTY) note(summary);
}

/** Sorted events need no lateness, but a little makes those of equal time wait for each other and for `tieBreak`. */
function matcherTime({ time }: EventFeed, follow: boolean): TimeSettings {
  return time === 'arrival' || follow ? time : { ...time, lateness: '1ms' };
}

/** Gives the number of alerts. */
async function match(feed: EventFeed, matcher: Matcher, options: RunOptions): Promise<number> {
  const printAlerts = alertPrinter(options.json);
  const trace = options.explain ? new TracePrinter(options.json) : undefined;
  let total = 0;
  const report = async (alerts: Alert[]): Promise<void> => {
    // At once, because a reader such as `head` ends the process when it has seen enough.
    if (options.failOnAlert && alerts.length > 0) process.exitCode = EXIT.checkFailed;
    await trace?.print(matcher.takeTrace());
    // Between the lines of a trace, each group of alerts needs its own header.
    await (trace ? alertPrinter(options.json) : printAlerts)(alerts);
    total += alerts.length;
  };
  const requestLength = trace ? EXPLAINED_REQUEST_LENGTH : REQUEST_LENGTH;
  const requests = feed.requests({ follow: follows(options), requestLength, activity: 'Matching' });
  for await (const request of requests) {
    trace?.remember(request);
    await report(matcher.push(request.map(({ json }) => JSON.parse(json) as JsonObject)));
  }
  await report(matcher.finish());
  return total;
}

/** Whatever kept an event from a rule, or a match from the output. */
function warnOfLosses(matcher: Matcher, ruleSet: RuleSet, options: RunOptions): void {
  if (matcher.late > 0) {
    const fate = options.late === 'match' ? 'matched as if they had just happened' : 'not matched';
    warn(
      `${count(matcher.late, 'event')} came late: ${fate}. ` +
        'Raise --lateness, or leave out --lateness and --follow to sort all events by time first.',
    );
  }
  for (const { rule } of ruleSet.rules) {
    const missingKey = matcher.stats(rule.id)?.missingKey ?? 0;
    if (!rule.enabled) warn(`${rule.id}: the rule is disabled, so it raises nothing.`);
    if (missingKey > 0) {
      warn(`${rule.id}: it left out ${count(missingKey, 'event')} with no ${String(rule.keyBy)}.`);
    }
  }
  // The feed has already spoken of the time field, in terms of flags.
  for (const warning of matcher.warnings) if (warning.path !== 'time.field') warn(ruleSet.describe(warning));
}
