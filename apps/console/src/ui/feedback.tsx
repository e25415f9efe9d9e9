import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { ApiError, describeProblem, type Problem } from '../api/client';
import type { Tone } from './badge';
import { Button } from './button';

const NOTICE_ICONS = { plain: Info, note: Info, good: CircleCheck, risky: TriangleAlert, bad: CircleAlert };

interface NoticeProps {
  tone: Tone;
  action?: ReactNode;
  children: ReactNode;
}

export function Notice({ tone, action, children }: NoticeProps): ReactNode {
  const Icon = NOTICE_ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon />
      <div>{children}</div>
      {action}
    </div>
  );
}

export function ErrorNotice({ error, retry }: { error: Error | null; retry?: () => unknown }): ReactNode {
  if (!error) return null;
  const problems = error instanceof ApiError ? error.problems.map(describeProblem) : [];
  return (
    <Notice tone="bad" action={retry && <Button onClick={() => void retry()}>Try again</Button>}>
      {problems.length > 0 ? problems.map((text, at) => <p key={at}>{text}</p>) : error.message}
    </Notice>
  );
}

export function Warnings({ warnings }: { warnings: Problem[] }): ReactNode {
  const lines = warnings.map((warning, at) => <p key={at}>{describeProblem(warning)}</p>);
  return lines.length > 0 && <Notice tone="risky">{lines}</Notice>;
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ReactNode;
  children: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <h2>{title}</h2>
      <p>{children}</p>
      {action}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="loading" role="progressbar" aria-label="Loading">
      <i />
      <i />
      <i />
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  children: (data: Data) => ReactNode;
}

/** A query's data once it has come. Data that could not be refreshed stays on show, under the reason. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  return (
    <>
      <ErrorNotice error={query.error} retry={query.refetch} />
      {query.data === undefined ? !query.error && <Loading /> : children(query.data)}
    </>
  );
}
