import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';

export interface Account {
  uid: number;
  gid: number;
}

/**
 * Who Postgres runs as when we are root, which it refuses to be: the owner of `folder`, so that data
 * made by an ordinary user stays theirs, or else `nobody`. Undefined when we are not root.
 */
export function unprivilegedAccount(folder: string): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const owner = statSync(folder, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  const idOfNobody = (flag: string): number => Number(execFileSync('id', [flag, 'nobody']).toString());
  return { uid: idOfNobody('-u'), gid: idOfNobody('-g') };
}
