# yaml-language-server: $schema=../../schemas/rules.json
id: password-spraying
name: Password spraying
description: One address fails to log in as five different users within ten minutes.
severity: critical
keyBy: source
within: 10m
skip: pastLastEvent
pattern:
  - name: tries
    type: login.failed
    # `steps.tries.user` lists the users taken so far, so each counts once.
    where: '!(event.user in steps.tries.user)'
    times: 5
output:
  users: steps.tries.user
message: '{{ key.source }} tried {{ size(steps.tries) }} accounts'
