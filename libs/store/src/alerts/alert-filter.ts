import type { JsonObject } from '@tocsin/values';
import { type FacetFilter, facetsThatFit } from './facets';
import { keyColumns, keyValuesColumn } from './key-columns';

export interface AlertFilter extends FacetFilter {
  ruleId?: string;
  stream?: string;
  /** A whole key, or the value of a key with one field. */
  key?: JsonObject | string;
  /** On the alert's `time`, from this and before that. */
  fromMs?: number;
  toMs?: number;
}

/** A filter as SQL conditions, with the values that they and the rest of the statement refer to. */
export class FilterSql {
  readonly values: unknown[] = [];

  constructor(private readonly filter: AlertFilter) {}

  bind(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  all(): string {
    return [this.source(), this.time('time_ms'), `facets = ANY (${this.facets()})`]
      .filter(Boolean)
      .join(' AND ');
  }

  /** The conditions on rule, stream and key, if there are any. */
  source(): string | undefined {
    const { ruleId, stream, key } = this.filter;
    const keyParts = typeof key === 'object' ? keyColumns(key) : undefined;
    return this.conditions({
      'rule_id =': ruleId,
      'stream =': stream,
      'key_fields =': keyParts?.fields,
      'key_values =': typeof key === 'string' ? keyValuesColumn([key]) : keyParts?.values,
    });
  }

  time(column: string): string | undefined {
    return this.conditions({ [`${column} >=`]: this.filter.fromMs, [`${column} <`]: this.filter.toMs });
  }

  /** An array of the facets that fit. */
  facets(): string {
    return `${this.bind(facetsThatFit(this.filter))}::smallint[]`;
  }

  private conditions(comparisons: Record<string, unknown>): string | undefined {
    const given = Object.entries(comparisons).filter(([, value]) => value !== undefined);
    return given.map(([comparison, value]) => `${comparison} ${this.bind(value)}`).join(' AND ') || undefined;
  }
}
