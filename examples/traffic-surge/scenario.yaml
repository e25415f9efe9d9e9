# The shop climbs through both levels. The blog has one spike.
rule: rule.yaml
events: events.ndjson
expect:
  - { severity: warning, key: { site: shop }, output: { peak: 3100 } }
  - { severity: critical, key: { site: shop }, output: { peak: 7200 } }
