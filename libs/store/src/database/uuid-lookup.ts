import { NotFoundError } from '../errors';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** An id that is no UUID is one that does not exist, where Postgres would call it a syntax error. */
export async function findById<T>(
  noun: string,
  id: string,
  find: () => Promise<T | null | undefined>,
): Promise<T> {
  const found = UUID.test(id) ? await find() : undefined;
  if (found === undefined || found === null) throw new NotFoundError(`There is no ${noun} "${id}".`);
  return found;
}
