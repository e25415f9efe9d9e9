/** The thing asked for does not exist. */
export class NotFoundError extends Error {
  override readonly name = 'NotFoundError';
}

/** The change clashes with what is stored, such as an id that is taken. */
export class ConflictError extends Error {
  override readonly name = 'ConflictError';
}

/** The caller's `If-Match` names a version that is not the current one. */
export class StaleVersionError extends Error {
  override readonly name = 'StaleVersionError';
}

/** The service is too far behind to take more work now. */
export class OverloadedError extends Error {
  override readonly name = 'OverloadedError';

  constructor(
    message: string,
    readonly retryAfterSeconds: number,
  ) {
    super(message);
  }
}

/** Something that the work needs is away. Trying again may succeed; a write may or may not have happened. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
}
