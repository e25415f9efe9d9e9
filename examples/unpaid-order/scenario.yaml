# A-1001 is paid and A-1003 cancelled. The payment for A-1002 comes four minutes too late.
rule: rule.yaml
events: events.ndjson
expect:
  - kind: timeout
    key: { order: A-1002 }
    output: { total: 240 }
    time: 2025-03-03T09:16:00Z
