import { Injectable } from '@nestjs/common';
import { Metrics } from '@tocsin/runtime';
import { Database, TotalsStore, UnavailableError, type ServiceTotals } from '@tocsin/store';
import { Counter, Gauge, Registry } from 'prom-client';

/** A name that ends in `_total` is a counter, and any other a gauge. */
type Series<Subject> = [name: string, help: string, read: (subject: Subject) => number];
type Stream = ServiceTotals['streams'][number];
type RuleStats = NonNullable<ReturnType<ServiceTotals['rules']['get']>>;

const OF_STREAM: Series<Stream>[] = [
  ['tocsin_events_total', 'Events accepted.', (stream) => stream.events],
  ['tocsin_late_events_total', "Events that came behind their stream's clock.", (stream) => stream.late],
  ['tocsin_lag_events', 'Events that the slowest shard has yet to read.', (stream) => stream.lagEvents],
  ['tocsin_lag_seconds', 'How long the oldest unread entry has waited.', (stream) => stream.lagMs / 1000],
];

const OF_RULE: Series<RuleStats>[] = [
  ['tocsin_open_partial_matches', 'Partial matches open now.', (rule) => rule.openPartials],
  ['tocsin_matches_total', 'Matches found.', (rule) => rule.matches],
  ['tocsin_overflows_total', 'Partial matches and alerts shed at a limit.', (rule) => rule.overflows],
];

const OF_SERVICE: Series<ServiceTotals>[] = [
  ['tocsin_alerts_total', 'Alerts stored.', (totals) => totals.alerts],
  [
    'tocsin_deliveries_pending',
    'Deliveries waiting to be sent or retried.',
    (totals) => totals.pendingDeliveries,
  ],
];

const OF_PROCESS: Series<{ databaseAnswered: boolean }>[] = [
  [
    'tocsin_database_up',
    'Whether Postgres answered this scrape.',
    (scrape) => Number(scrape.databaseAnswered),
  ],
  ['process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss()],
  ['process_cpu_seconds_total', 'User and system CPU time.', cpuSeconds],
];

/** Reads the totals afresh for each scrape, so that an idle service does no work for its metrics. */
@Injectable()
export class Scraper {
  private readonly store: TotalsStore;

  constructor(
    database: Database,
    private readonly metrics: Metrics,
  ) {
    this.store = new TotalsStore(database);
  }

  async scrape(): Promise<string> {
    const totals = await this.store.read().catch((error: unknown) => {
      if (!(error instanceof UnavailableError)) throw error;
    });
    const registry = Registry.merge([this.metrics.registry]);
    record(registry, OF_PROCESS, [['', { databaseAnswered: totals !== undefined }]]);
    if (totals) {
      record(registry, OF_SERVICE, [['', totals]]);
      record(
        registry,
        OF_STREAM,
        totals.streams.map((stream) => [stream.name, stream]),
        'stream',
      );
      record(registry, OF_RULE, [...totals.rules], 'rule');
    }
    return registry.metrics();
  }
}

function record<Subject>(
  registry: Registry,
  series: Series<Subject>[],
  subjects: [labelValue: string, subject: Subject][],
  label?: string,
): void {
  for (const [name, help, read] of series) {
    const options = { name, help, labelNames: label ? [label] : [], registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [value, subject] of subjects) metric.inc(label ? { [label]: value } : {}, read(subject));
  }
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
