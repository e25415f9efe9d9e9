import type { ReactNode } from 'react';
import type { ReadOptions } from '../api/streams';
import { Field } from '../ui/field';

const FIELDS = [
  ['encoding', 'Encoding', 'UTF-8'],
  ['delimiter', 'Delimiter', 'A character, or tab'],
  ['decimal', 'Decimal', 'point or comma'],
] as const;

interface ReadFieldsProps {
  options: ReadOptions;
  onChange: (options: ReadOptions) => void;
}

export function ReadFields({ options, onChange }: ReadFieldsProps): ReactNode {
  return (
    <div className="field-grid">
      {FIELDS.map(([name, label, placeholder]) => (
        <Field key={name} label={label}>
          {(field) => (
            <input
              {...field}
              placeholder={placeholder}
              value={options[name] ?? ''}
              onChange={({ target }) => onChange({ ...options, [name]: target.value })}
            />
          )}
        </Field>
      ))}
    </div>
  );
}
