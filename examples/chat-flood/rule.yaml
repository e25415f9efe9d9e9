# yaml-language-server: $schema=../../schemas/rules.json
id: chat-flood
name: Chat flood
description: One user posts five messages to one room within ten seconds.
# Each pair of user and room is matched on its own.
keyBy: [room, user]
within: 10s
skip: pastLastEvent
# A flood goes on for a while. One alert every five minutes is enough.
throttle: 5m
pattern:
  - name: burst
    type: message.sent
    times: 5
message: '{{ key.user }} is flooding {{ key.room }}'
