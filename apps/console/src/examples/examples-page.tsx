import type { ReactNode } from 'react';
import { Page } from '../ui/page';
import { Gallery } from './gallery';

export function ExamplesPage(): ReactNode {
  return (
    <Page title="Examples">
      <p className="faint">
        Running one saves its rule, sends a few events to a stream of its own, and opens the alert. Webhooks
        get it like any other.
      </p>
      <Gallery />
    </Page>
  );
}
