# yaml-language-server: $schema=../../schemas/rules.json
# A rule has one severity, so two levels are two rules. One file can hold both.
id: traffic-surge-warning
name: Traffic surge (warning)
description: A site reports more than 1,000 requests a second, three times in a row.
severity: warning
filter: event.type == 'traffic'
keyBy: site
within: 1m
throttle: 10m
pattern:
  - name: high
    where: event.requestsPerSecond > 1000
    times: 3
    consecutive: true
output:
  peak: max(steps.high.requestsPerSecond)
message: '{{ key.site }} is at {{ last(steps.high).requestsPerSecond }} requests a second'
---
id: traffic-surge-critical
name: Traffic surge (critical)
description: A site reports more than 5,000 requests a second, twice in a row.
severity: critical
# The higher level waits for fewer readings.
filter: event.type == 'traffic'
keyBy: site
within: 1m
throttle: 10m
pattern:
  - name: high
    where: event.requestsPerSecond > 5000
    times: 2
    consecutive: true
output:
  peak: max(steps.high.requestsPerSecond)
message: '{{ key.site }} is at {{ last(steps.high).requestsPerSecond }} requests a second'
