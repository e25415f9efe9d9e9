# yaml-language-server: $schema=../../schemas/rules.json
id: five-trades-in-a-day
name: Five trades in a day
description: An account makes five trades within 24 hours that come to more than 10,000.
keyBy: account
# The window slides: it begins at each trade, not at midnight.
within: 24h
skip: pastLastEvent
pattern:
  - name: trades
    type: trade
    times: 5
# Judged on the finished match. If it fails, nothing is skipped, and later trades get their turn.
having: sum(steps.trades.amount) > 10000
output:
  total: sum(steps.trades.amount)
message: '{{ key.account }} traded {{ sum(steps.trades.amount) }} in a day'
