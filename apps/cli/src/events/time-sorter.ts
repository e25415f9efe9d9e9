import { Heap } from 'heap-js';
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CommandError } from '../failure';

export interface TimedEvent {
  timeMs: number;
  /** Its place in the input, from 0. */
  index: number;
  json: string;
}

/** A sorted stretch of the input, on disk. */
interface Run {
  first: Omit<TimedEvent, 'json'>;
  startByte: number;
  blockBytes: number[];
}

interface Cursor {
  event: TimedEvent;
  rest: Iterator<TimedEvent, void>;
}

const RUN_LENGTH = 2 * 1024 * 1024;
const BLOCK_LENGTH = 16 * 1024;

/**
 * Puts any number of events in order of time, then of input, in bounded memory: a merge sort whose
 * runs go to a temporary file. Input that fits in one run never touches the disk.
 */
export class TimeSorter {
  private held: TimedEvent[] = [];
  private heldLength = 0;
  private readonly runs: Run[] = [];
  private descriptor: number | undefined;
  private fileBytes = 0;

  constructor(private readonly runLength: number = RUN_LENGTH) {}

  add(event: TimedEvent): void {
    this.held.push(event);
    this.heldLength += event.json.length;
    if (this.heldLength >= this.runLength) this.spill();
  }

  /** To be called once, after the last `add`. */
  *sorted(): Generator<TimedEvent> {
    const unopened = this.runs.toSorted((a, b) => byTime(b.first, a.first));
    const cursors = new Heap<Cursor>((a, b) => byTime(a.event, b.event));
    const advance = (rest: Cursor['rest']): void => {
      const next = rest.next();
      if (!next.done) cursors.push({ event: next.value, rest });
    };
    advance(this.held.sort(byTime).values());
    try {
      while (unopened.length > 0 || cursors.length > 0) {
        // A run is opened only when its turn comes, so input that is nearly in order has few open at once.
        const [run, cursor] = [unopened.at(-1), cursors.peek()];
        if (run && (!cursor || byTime(run.first, cursor.event) < 0)) {
          advance(this.read(unopened.pop()!));
        } else {
          yield cursor!.event;
          advance(cursors.pop()!.rest);
        }
      }
    } finally {
      if (this.descriptor !== undefined) closeSync(this.descriptor);
    }
  }

  private spill(): void {
    const { timeMs, index } = this.held.sort(byTime)[0]!;
    const run: Run = { first: { timeMs, index }, startByte: this.fileBytes, blockBytes: [] };
    let block = '';
    for (const [at, event] of this.held.entries()) {
      block += `${event.timeMs}\n${event.index}\n${event.json}\n`;
      if (block.length < BLOCK_LENGTH && at < this.held.length - 1) continue;
      run.blockBytes.push(this.append(Buffer.from(block)));
      block = '';
    }
    this.runs.push(run);
    [this.held, this.heldLength] = [[], 0];
  }

  private append(bytes: Buffer): number {
    try {
      writeFileSync((this.descriptor ??= openNamelessFile()), bytes);
    } catch (error) {
      throw new CommandError(
        `cannot sort the events in ${tmpdir()} (${(error as Error).message}). ` +
          'Set TMPDIR to a folder with room for them, or pass --follow to take them as they come.',
      );
    }
    this.fileBytes += bytes.length;
    return bytes.length;
  }

  private *read({ startByte, blockBytes }: Run): Generator<TimedEvent, void> {
    let position = startByte;
    for (const length of blockBytes) {
      const bytes = Buffer.allocUnsafe(length);
      position += readSync(this.descriptor!, bytes, 0, length, position);
      const lines = bytes.toString().split('\n');
      for (let at = 0; at + 2 < lines.length; at += 3) {
        yield { timeMs: Number(lines[at]), index: Number(lines[at + 1]), json: lines[at + 2]! };
      }
    }
  }
}

function byTime(a: Run['first'], b: Run['first']): number {
  return a.timeMs - b.timeMs || a.index - b.index;
}

/** Removed while it is open, so that nothing is left behind, however the process ends. */
function openNamelessFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-'));
  const descriptor = openSync(join(folder, 'events'), 'w+', 0o600);
  rmSync(folder, { recursive: true, force: true });
  return descriptor;
}
