import { readdir, stat } from 'node:fs/promises';
import { join, normalize } from 'node:path';
import { inFile } from './file-error';

export interface FoundFile {
  path: string;
  /** Named by the user, rather than met in a folder, where files of other kinds are to be expected. */
  named: boolean;
}

/** The given files, and the YAML and JSON files at any depth in the given folders, each once. */
export async function findFiles(paths: string[]): Promise<FoundFile[]> {
  const found = new Map<string, FoundFile>();
  for (const path of paths.map((given) => normalize(given))) {
    try {
      const named = !(await stat(path)).isDirectory();
      for (const file of named ? [path] : await filesIn(path)) found.set(file, { path: file, named });
    } catch (error) {
      throw inFile(path, error);
    }
  }
  return [...found.values()];
}

async function filesIn(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    if (entry.isDirectory()) files.push(...(await filesIn(path)));
    else if (/\.(ya?ml|json)$/i.test(entry.name)) files.push(path);
  }
  return files.sort();
}
