# yaml-language-server: $schema=../../schemas/rules.json
id: rising-temperature
name: Rising rack temperature
description: A rack at 30 °C or more gets warmer with each of its next three readings.
filter: event.type == 'temperature'
keyBy: rack
within: 10m
skip: pastLastEvent
pattern:
  - name: warm
    where: event.celsius >= 30
  - name: rises
    contiguity: next
    # A condition can look back at earlier steps, and at what its own step has taken so far.
    where: event.celsius > first(steps.warm).celsius && steps.rises.all(r, event.celsius > r.celsius)
    times: 3
    consecutive: true
output:
  from: first(steps.warm).celsius
  to: last(steps.rises).celsius
message: 'Rack {{ key.rack }} has warmed to {{ last(steps.rises).celsius }} °C'
