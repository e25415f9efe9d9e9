import type { Diagnostic } from '@codemirror/lint';
import { CircleAlert, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { lineOf } from './yaml-source';

interface ProblemListProps {
  text: string;
  marks: readonly Diagnostic[];
  onPick: (offset: number) => void;
}

export function ProblemList({ text, marks, onPick }: ProblemListProps): ReactNode {
  return (
    <ul className="problems" aria-label="Problems" aria-live="polite">
      {marks.map(({ severity, from, message }, at) => (
        <li key={at}>
          <button
            type="button"
            data-tone={severity === 'error' ? 'bad' : 'risky'}
            onClick={() => onPick(from)}
          >
            {severity === 'error' ? <CircleAlert className="toned" /> : <TriangleAlert className="toned" />}
            <span>
              <strong>Line {lineOf(text, from)}:</strong> {message}
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}
