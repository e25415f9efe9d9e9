# u17 fails four times and gets in. u23 fails only twice.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { user: u17 }
    message: u17 got in after 4 failures
    output: { sources: [192.0.2.4, 192.0.2.9] }
