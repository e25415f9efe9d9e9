# yaml-language-server: $schema=../../schemas/rules.json
id: lost-heartbeat
name: Lost heartbeat
description: A host that has not shut down sends no heartbeat for 90 seconds.
severity: critical
keyBy: host
# The deadline runs on even when no event at all arrives.
within: 90s
pattern:
  - name: beat
    type: heartbeat
  - name: sign
    where: event.type in ['heartbeat', 'shutdown']
    contiguity: notFollowedBy
output:
  lastSeen: first(steps.beat).timestamp
message: '{{ key.host }} has gone quiet'
