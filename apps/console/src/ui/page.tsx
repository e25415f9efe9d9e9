import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';

interface PageProps {
  title: string;
  parent?: { title: string; href: string };
  /** Shown next to the title. */
  status?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, parent, status, actions, children }: PageProps): ReactNode {
  return (
    <div className="page">
      <title>{`${title} · Tocsin`}</title>
      <header className="row">
        {parent && (
          <Link className="page-parent" href={parent.href}>
            {parent.title}
          </Link>
        )}
        <h1>{title}</h1>
        {status}
        <div className="row pushed">{actions}</div>
      </header>
      {children}
    </div>
  );
}

export function Tabs({ tabs }: { tabs: Record<string, string> }): ReactNode {
  const [location] = useLocation();
  return (
    <nav className="tabs" aria-label="Views">
      {Object.entries(tabs).map(([title, href]) => (
        <Link key={href} href={href} aria-current={href === location ? 'page' : undefined}>
          {title}
        </Link>
      ))}
    </nav>
  );
}

interface CardProps {
  title?: string;
  actions?: ReactNode;
  className?: string;
  children: ReactNode;
}

export function Card({ title, actions, className = '', children }: CardProps): ReactNode {
  return (
    <section className={`card ${className}`} aria-label={title}>
      {title && (
        <header className="row">
          <h2>{title}</h2>
          <div className="row pushed">{actions}</div>
        </header>
      )}
      {children}
    </section>
  );
}
