# r4 rises steadily. r9 is warm too, but dips on the way.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { rack: r4 }
    output: { from: 31, to: 40 }
