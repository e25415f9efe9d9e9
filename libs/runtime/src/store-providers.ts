import type { Provider } from '@nestjs/common';
import { Database } from '@tocsin/store';

/** Stores know nothing of Nest. This lets a module inject them by class. */
export function storeProviders(...stores: (new (database: Database) => object)[]): Provider[] {
  return stores.map((Store) => ({
    provide: Store,
    useFactory: (database: Database) => new Store(database),
    inject: [Database],
  }));
}
