# Both users look three times. u74 buys the lamp; u61 buys something else.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { user: u61, product: kettle }
    steps: { views: 3 }
    time: 2025-03-03T09:30:00Z
