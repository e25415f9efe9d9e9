# acc-8 trades too little, and the five trades of acc-9 span 25 hours.
rule: rule.yaml
events: events.ndjson
expect:
  - key: { account: acc-7 }
    output: { total: 11000 }
