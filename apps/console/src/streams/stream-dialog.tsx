import { type ReactNode, useState } from 'react';
import { useLocation } from 'wouter';
import { refresh } from '../api/cache';
import { absent, path } from '../api/client';
import { type Stream, streamsApi } from '../api/streams';
import { FormDialog } from '../ui/dialog';
import { Field, Segments } from '../ui/field';
import { TimeFields } from './time-fields';

const TIME_SOURCES = [
  ['undecided', 'First event decides'],
  ['field', 'In a field'],
  ['arrival', 'On arrival'],
] as const;

/** Changes a stream's settings, or with no `current`, sets a stream up before its first event. */
export function StreamDialog({ current, onClose }: { current?: Stream; onClose: () => void }): ReactNode {
  const [, navigate] = useLocation();
  const saved = current?.time ?? null;
  const [source, setSource] = useState<(typeof TIME_SOURCES)[number][0]>(
    saved === null ? 'undecided' : saved === 'arrival' ? 'arrival' : 'field',
  );
  const [eventTime, setEventTime] = useState(saved === 'arrival' ? {} : (saved ?? {}));

  async function save(field: (name: string) => string): Promise<void> {
    const name = current?.name ?? field('name');
    if (!current && (await streamsApi.get(name).catch(absent))) {
      throw new Error(`There is already a stream "${name}".`);
    }
    const time = { undecided: null, field: eventTime, arrival: 'arrival' as const }[source];
    await streamsApi.put(name, { time, retention: field('retention'), shards: Number(field('shards')) });
    await refresh('streams');
    if (!current) navigate(path`/streams/${name}`);
  }

  return (
    <FormDialog
      title={current ? 'Stream settings' : 'New stream'}
      action="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <div className="field-grid">
        {!current && (
          <Field label="Name">
            {(field) => <input {...field} name="name" required placeholder="orders" />}
          </Field>
        )}
        <Field label="Retention">
          {(field) => (
            <input {...field} name="retention" required defaultValue={current?.retention ?? '7d'} />
          )}
        </Field>
        <Field label="Shards">
          {(field) => (
            <input
              {...field}
              name="shards"
              type="number"
              min={1}
              required
              defaultValue={current?.shards ?? 1}
            />
          )}
        </Field>
      </div>
      <div className="row">
        <strong>Time</strong>
        {/* Time that has been decided cannot be left open again. */}
        <Segments
          label="Time"
          options={TIME_SOURCES.slice(saved ? 1 : 0)}
          value={source}
          onChange={setSource}
        />
      </div>
      {source === 'field' && <TimeFields time={eventTime} onChange={setEventTime} />}
    </FormDialog>
  );
}
