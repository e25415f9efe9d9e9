import type { Logger } from '@tocsin/runtime';
import { OverloadedError, UnavailableError, type Appender, type AppendRequest } from '@tocsin/store';
import { InputError } from '@tocsin/values';
import { UnrecoverableError, type Job, type Queue } from 'bullmq';
import { keyOf, readJob } from './job-events';

/**
 * Of jobs that share a commit. It is under what the appender puts in one, so a stream's jobs are
 * taken or put off together, and none can overtake another.
 */
const MAX_SHARED_BYTES = 1024 * 1024;
const MAX_SHARING_JOBS = 256;
/** A larger job is worth a commit of its own. */
const SMALL_JOB_BYTES = 32 * 1024;
/** A job's size is known only once it is loaded. */
const LOADED_AT_ONCE = 8;
const MAX_REASON_CHARS = 2000;

interface Stored {
  accepted: number;
  late: number;
}

/** A job's return value, or why it failed. */
export type Outcome = Stored | UnrecoverableError;

/** Stores jobs' events in the queue's order. Its methods throw only what is worth trying again. */
export class JobStorer {
  /** By key: waiting jobs that shared an earlier job's commit. */
  private storedEarly = new Map<string, Stored>();

  /** The appender must serve nobody else, whose requests could split a shared commit. */
  constructor(
    private readonly queue: Queue<unknown>,
    private readonly appender: Appender,
    private readonly log: Logger,
  ) {}

  /** Stores an active job, and in the same commit the small ones next in line, since a commit is most of the cost. */
  async storeInTurn(job: Job<unknown>): Promise<Outcome> {
    const early = this.storedEarly.get(keyOf(job));
    if (early) return early;
    const line = await this.queue.getRanges(['active', 'wait'], 0, MAX_SHARING_JOBS - 1, true);
    const place = line.indexOf(job.id!);
    if (place === 0) return this.store(job, line.slice(1));
    // Redis forgets the concurrency with its data, and until the next sweep several jobs may be active.
    for (const id of line.slice(0, Math.max(0, place))) {
      const ahead = await this.load(id);
      if (ahead) await this.store(ahead);
    }
    return this.store(job);
  }

  async store(job: Job<unknown>, nextIds: string[] = []): Promise<Outcome> {
    const request = await readJob(job).catch((error: unknown) => this.refusal(job, error));
    if (request instanceof Error) return request;
    const next = request.batch.ndjson.length <= SMALL_JOB_BYTES ? await this.readWhileTheyFit(nextIds) : [];
    const own = this.append(request).catch((error: unknown) => this.refusal(job, error));
    const storedEarly = new Map<string, Stored>();
    // One that fails here is tried again in its turn.
    await Promise.allSettled([
      own,
      ...next.map(async (other) => storedEarly.set(other.idempotencyKey!, await this.append(other))),
    ]);
    this.storedEarly = storedEarly;
    return own;
  }

  private async append(request: AppendRequest): Promise<Stored> {
    const { accepted, late } = await this.appender.append(request);
    return { accepted, late };
  }

  /** Bad jobs are passed over, to fail in their turn. */
  private async readWhileTheyFit(ids: string[]): Promise<AppendRequest[]> {
    const requests: AppendRequest[] = [];
    let roomBytes = MAX_SHARED_BYTES - SMALL_JOB_BYTES;
    for (let at = 0; at < ids.length; at += LOADED_AT_ONCE) {
      for (const job of await Promise.all(ids.slice(at, at + LOADED_AT_ONCE).map((id) => this.load(id)))) {
        const request = job && (await readJob(job).catch(() => undefined));
        if (!request) continue;
        if ((roomBytes -= request.batch.ndjson.length) < 0) return requests;
        requests.push(request);
      }
    }
    return requests;
  }

  /** Undefined if it has been removed, or its data is not JSON. */
  private async load(id: string): Promise<Job<unknown> | undefined> {
    try {
      return await this.queue.getJob(id);
    } catch (error) {
      if (error instanceof SyntaxError) return undefined;
      throw error;
    }
  }

  private refusal(job: Job<unknown>, error: unknown): UnrecoverableError {
    if (error instanceof UnavailableError || error instanceof OverloadedError) throw error;
    if (!(error instanceof InputError)) this.log.error({ error, jobId: job.id }, 'could not store a job');
    const reason = (error instanceof Error ? error.message : String(error)).slice(0, MAX_REASON_CHARS);
    // It may quote the job's text, and Postgres would refuse to record these characters.
    return new UnrecoverableError(reason.replace(/[\0\p{Cs}]/gu, '\uFFFD'));
  }
}
