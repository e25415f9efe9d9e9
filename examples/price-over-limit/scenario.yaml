# Coffee stays over its limit, tea dips below in between, and cocoa has no limit.
rule: rule.yaml
tables: tables.yaml
events: events.ndjson
expect:
  - key: { product: coffee }
    output: { limit: 12, peak: 13.1 }
