import { type ReactNode, useState } from 'react';
import type { RaisedAlert } from '../api/alerts';
import { refresh } from '../api/cache';
import { silencesApi } from '../api/silences';
import { formatTime } from '../format/time';
import { FormDialog } from '../ui/dialog';
import { Field, Segments } from '../ui/field';
import { toast } from '../ui/toast';
import { filterFor } from './silence-filter';

interface SilenceDialogProps {
  /** An alert whose rule and key fill the filter in. */
  like?: RaisedAlert;
  onClose: () => void;
}

export function SilenceDialog({ like, onClose }: SilenceDialogProps): ReactNode {
  const [filter, setFilter] = useState(like ? filterFor(like) : '');

  async function create(field: (name: string) => string): Promise<void> {
    const { until } = await silencesApi.create({ filter, until: field('until'), comment: field('comment') });
    toast(`Silenced until ${formatTime(Date.parse(until))}.`);
    await refresh('silences');
  }

  return (
    <FormDialog title="Silence alerts" action="Silence" onSubmit={create} onClose={onClose}>
      {like && Object.keys(like.key).length > 0 && (
        <div>
          <Segments
            label="Reach"
            options={[
              [filterFor(like), 'This rule and key'],
              [filterFor({ ...like, key: {} }), 'The whole rule'],
            ]}
            value={filter}
            onChange={setFilter}
          />
        </div>
      )}
      <Field label="Filter" hint="New alerts that fit are stored and marked, but not sent to webhooks.">
        {(field) => (
          <textarea
            {...field}
            className="code"
            required
            spellCheck={false}
            placeholder="alert.severity == 'info'"
            value={filter}
            onChange={(event) => setFilter(event.target.value)}
          />
        )}
      </Field>
      <Field label="For" hint="A duration such as 30m, 2h or 7d, or the time at which it ends.">
        {(field) => <input {...field} name="until" defaultValue="2h" required />}
      </Field>
      <Field label="Comment">
        {(field) => <input {...field} name="comment" placeholder="Why, for whoever comes next" />}
      </Field>
    </FormDialog>
  );
}
