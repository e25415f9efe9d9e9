import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Long enough for an instance that is on its way out. */
const PATIENCE_MS = 3000;

/** A short name that is the same for every path to `folder`. */
export function nameOfFolder(folder: string): string {
  return `tocsin-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 16)}`;
}

/**
 * Claims a folder for this process until the server returned is closed; undefined if another has it.
 * The claim is a local socket, not a file with a process id, so the system ends it however we die.
 */
export async function lockFolder(folder: string): Promise<Server | undefined> {
  const address = addressOf(nameOfFolder(folder));
  const deadlineMs = Date.now() + PATIENCE_MS;
  while (Date.now() < deadlineMs) {
    const server = createServer((socket) => socket.destroy()).unref();
    try {
      await once(server.listen(address), 'listening');
      return server;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
      if (address.endsWith('.sock')) await removeIfDead(address);
      await sleep(100);
    }
  }
  return undefined;
}

function addressOf(name: string): string {
  if (process.platform === 'linux') return `\0${name}`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  return join(tmpdir(), `${name}.sock`);
}

async function removeIfDead(socketFile: string): Promise<void> {
  const socket = connect(socketFile);
  await once(socket, 'connect').catch(() => rmSync(socketFile, { force: true }));
  socket.destroy();
}
