# One address works through a list of names. Another fails as often, but always as the same user.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { source: 203.0.113.8 }
    output: { users: [admin, root, deploy, backup, support] }
