import { checkRule, checkShape, checkTable, type Rule } from '@tocsin/rules';
import { canonicalJson, InputError, isJsonObject, type JsonObject, type Problem } from '@tocsin/values';
import { parse } from 'node:path';
import { z } from 'zod';
import { CommandError } from '../failure';
import { findFiles } from './find-files';
import { Passage } from './passage';

export interface WrittenRule {
  rule: Rule;
  passage: Passage;
  /** Its id comes from its place in a file of several, so it would change if the file did. */
  isNumbered: boolean;
}

export interface TableFlags {
  /** Each as `NAME=FILE`. */
  table?: string[];
  tables?: string;
}

const anything = z.unknown().optional();
const bundleSchema = z.strictObject({ $schema: anything, rules: anything, tables: anything });

/** Checked rules and tables, gathered from files. */
export class RuleSet {
  readonly rules: WrittenRule[] = [];
  readonly tables = new Map<string, JsonObject>();
  /** Each with its place. */
  readonly warnings: string[] = [];
  private readonly filesById = new Map<string, string>();

  /** Reports the faults of all the files at once. Scenarios in a folder are passed over. */
  static async load(paths: string[], flags: TableFlags = {}): Promise<RuleSet> {
    const set = new RuleSet();
    const faults: string[] = [];
    for (const { path, named } of await findFiles(paths)) {
      try {
        const documents = await Passage.read(path);
        if (named || !documents.some(isScenario)) set.addRules(documents);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        faults.push(error.message);
      }
    }
    if (faults.length > 0) throw new CommandError(faults.join('\n'));
    if (flags.tables !== undefined) await set.addTablesFile(flags.tables);
    for (const flag of flags.table ?? []) await set.addTableFile(flag);
    return set;
  }

  /** Each passage is a rule, a list of rules, or `{ rules, tables }`. */
  addRules(passages: Passage[]): void {
    const written = passages.flatMap((passage) => this.unbundle(passage));
    for (const [index, passage] of written.entries()) {
      const stem =
        parse(passage.file)
          .name.replace(/[^\w.-]+/g, '-')
          .replace(/^[.-]+|-+$/g, '')
          .slice(0, 100) || 'rule';
      const isNumbered = written.length > 1 && !passage.field('id');
      const { rule, warnings } = passage.check((value) =>
        checkRule(withoutSchemaHint(value), isNumbered ? `${stem}-${index + 1}` : stem),
      );
      const twinFile = this.filesById.get(rule.id);
      if (twinFile) throw passage.error(`the id "${rule.id}" is already used in ${twinFile}.`);
      this.filesById.set(rule.id, passage.file);
      this.rules.push({ rule, passage, isNumbered });
      this.warnings.push(...warnings.map((warning) => passage.describe(warning)));
    }
  }

  /** Gives a matcher's warning, whose path begins like `rules[2]`, its place in that rule's file. */
  describe(warning: Problem): string {
    const [, index, path = ''] = /^rules\[(\d+)\]\.?(.*)/s.exec(warning.path) ?? [];
    return this.rules[Number(index)]?.passage.describe({ ...warning, path }) ?? warning.message;
  }

  /** The passage maps names to tables. */
  addTables(passage: Passage): void {
    if (!isJsonObject(passage.value)) throw passage.error('expected names, each with its table.');
    for (const name of Object.keys(passage.value)) this.addTable(name, passage.field(name)!);
  }

  async addTablesFile(file: string): Promise<void> {
    for (const document of await Passage.read(file)) this.addTables(document.field('tables') ?? document);
  }

  /** A flag or a scenario overrules a rule file's table on purpose. Among rule files, none should win. */
  private addBundledTables(passage: Passage): void {
    for (const [name, earlier] of this.tables) {
      const twin = passage.field(name);
      if (twin && canonicalJson(twin.value) !== canonicalJson(earlier))
        throw twin.error('an earlier rule file or document gives this table with other entries.');
    }
    this.addTables(passage);
  }

  private async addTableFile(flag: string): Promise<void> {
    const [, name = parse(flag).name, file = flag] = /^([^=/\\]+)=(.+)$/.exec(flag) ?? [];
    const [document, extra] = await Passage.read(file);
    if (!document || extra) throw new CommandError(`${file}: a table's file must hold one object.`);
    this.addTable(name, document);
  }

  private addTable(name: string, passage: Passage): void {
    this.tables.set(
      name,
      passage.check((value) => checkTable(name, value)),
    );
  }

  private unbundle(passage: Passage): Passage[] {
    if (isScenario(passage)) throw passage.error('this is a scenario, not a rule. Run it with tocsin test.');
    const [rules, tables] = [passage.field('rules'), passage.field('tables')];
    if (passage.field('pattern') || !(rules ?? tables)) return passage.items();
    passage.check((value) => checkShape(bundleSchema, value));
    if (tables) this.addBundledTables(tables);
    return rules?.items() ?? [];
  }
}

export function isScenario(document: Passage): boolean {
  return document.items().some((item) => item.field('rule', 'events', 'eventsFile', 'expect'));
}

/** A JSON file names its schema for the editor's sake. */
function withoutSchemaHint(value: unknown): unknown {
  if (!isJsonObject(value)) throw InputError.at('', 'expected a rule: an object with a pattern.');
  return Object.fromEntries(Object.entries(value).filter(([name]) => name !== '$schema'));
}
