# u41 posts two bursts, and the second is throttled. u52 spreads five messages over two rooms.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { room: lobby, user: u41 }
    steps: { burst: 5 }
