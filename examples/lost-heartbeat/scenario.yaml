# web-2 stops after its third beat. web-1 shuts down in good order.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { host: web-2 }
    time: 2025-03-03T09:02:35Z
