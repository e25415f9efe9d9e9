# yaml-language-server: $schema=../../schemas/rules.json
id: unpaid-order
name: Unpaid order
description: An order is neither paid nor cancelled within 15 minutes.
keyBy: order
within: 15m
# The pattern is what should happen. The alert is for when it does not finish in time.
on: [timeout]
pattern:
  - name: placed
    type: order.placed
  - name: settled
    where: event.type in ['order.paid', 'order.cancelled']
output:
  total: first(steps.placed).total
message: 'Order {{ key.order }} is still unpaid'
