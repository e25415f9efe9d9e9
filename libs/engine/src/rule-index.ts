import { type EqualityTest, equalityTests, type Expression, type Scope } from '@tocsin/expression';
import type { JsonValue } from '@tocsin/values';

export interface Indexed {
  /** Set by the index: whether the rule must still evaluate its filter on what it is shown. */
  checksFilter: boolean;
  show(): void;
}

/** One level for each field tested; the rules are at the leaves. */
type Branch = Map<JsonValue, Branch | Indexed[]>;

/** The rules whose filters test the same fields. */
interface Family {
  readonly fields: string;
  readonly reads: EqualityTest['read'][];
  readonly root: Branch;
}

/** A few filters are quicker to evaluate than to look up. */
const DIRECT_RULES = 2;
const MAX_LEAVES_PER_RULE = 1024;

/** Finds the rules that an event may concern, by the equality tests in their filters. */
export class RuleIndex {
  private readonly direct: Indexed[] = [];
  private readonly families: Family[] = [];
  private readonly placed = new Map<Indexed, { family: Family; values: JsonValue[][] }>();

  /** `indexable` is false when the rule must see every event, in order to explain it. */
  add(rule: Indexed, filter: Expression | undefined, indexable: boolean): void {
    const found =
      filter && indexable && this.direct.length >= DIRECT_RULES ? equalityTests(filter) : undefined;
    const tests = usableTests(found?.tests ?? []);
    if (!found || tests.length === 0) {
      rule.checksFilter = filter !== undefined;
      this.direct.push(rule);
      return;
    }

    const values = tests.map((test) => [...new Set(test.values.flatMap(withLookalike))]);
    const exact = tests.every((test, at) => values[at]!.length === new Set(test.values).size);
    rule.checksFilter = !(found.whole && exact && tests.length === found.tests.length);
    const family = this.familyOf(tests);
    this.placed.set(rule, { family, values });
    edit(family.root, values, (rules) => [...rules, rule]);
  }

  remove(rule: Indexed): void {
    const place = this.placed.get(rule);
    if (!place) {
      this.direct.splice(this.direct.indexOf(rule), 1);
      return;
    }
    this.placed.delete(rule);
    edit(place.family.root, place.values, (rules) => rules.filter((other) => other !== rule));
    if (place.family.root.size === 0) this.families.splice(this.families.indexOf(place.family), 1);
  }

  /** Shows the scope's event to each rule that it may concern. */
  dispatch(scope: Scope): void {
    for (const rule of this.direct) rule.show();
    for (const { reads, root } of this.families) {
      let found: Branch | Indexed[] | undefined = root;
      for (let level = 0; level < reads.length && found !== undefined; level++) {
        found = (found as Branch).get(reads[level]!(scope));
      }
      if (found !== undefined) for (const rule of found as Indexed[]) rule.show();
    }
  }

  private familyOf(tests: EqualityTest[]): Family {
    const fields = tests.map((test) => test.field).join();
    let family = this.families.find((candidate) => candidate.fields === fields);
    if (!family)
      this.families.push((family = { fields, reads: tests.map((test) => test.read), root: new Map() }));
    return family;
  }
}

function usableTests(tests: EqualityTest[]): EqualityTest[] {
  let leaves = 1;
  return tests
    .toSorted((a, b) => a.values.length - b.values.length)
    .filter(
      (test) =>
        test.values.length > 0 &&
        (leaves *= test.values.flatMap(withLookalike).length) <= MAX_LEAVES_PER_RULE,
    )
    .sort((a, b) => Number(a.field > b.field) - Number(a.field < b.field));
}

/** `500` is also filed under `'500'`, so that the rule still sees, and counts, the mismatch. */
function withLookalike(value: JsonValue): JsonValue[] {
  if (typeof value === 'number') return [value, String(value)];
  return typeof value === 'string' && String(Number(value)) === value ? [value, Number(value)] : [value];
}

/** Changes the leaf under each combination of values, and prunes what that leaves empty. */
function edit(
  branch: Branch,
  [values = [], ...deeper]: JsonValue[][],
  change: (rules: Indexed[]) => Indexed[],
): void {
  for (const value of values) {
    let child = branch.get(value);
    if (deeper.length === 0) child = change((child ?? []) as Indexed[]);
    else edit((child ??= new Map()) as Branch, deeper, change);
    if ((Array.isArray(child) ? child.length : child.size) === 0) branch.delete(value);
    else branch.set(value, child);
  }
}
