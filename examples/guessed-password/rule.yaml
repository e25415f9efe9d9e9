# yaml-language-server: $schema=../../schemas/rules.json
id: guessed-password
name: Guessed password
description: Someone gets in straight after three or more failed logins.
severity: critical
# Other events do not exist for this rule, so they cannot break the run of failures.
filter: event.type.startsWith('login.')
keyBy: user
within: 1m
# Four failures also contain three. Without a skip, each such run would raise its own alert.
skip: pastLastEvent
pattern:
  - name: fails
    type: login.failed
    times: { min: 3 }
    consecutive: true
  - name: success
    type: login.accepted
    contiguity: next
output:
  sources: distinct(steps.fails.source)
message: '{{ key.user }} got in after {{ size(steps.fails) }} failures'
