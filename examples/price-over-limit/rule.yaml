# yaml-language-server: $schema=../../schemas/rules.json
id: price-over-limit
name: Price over its limit
description: Two quotes in a row are above the limit that a table sets for the product.
filter: event.type == 'price.quoted'
keyBy: product
within: 5m
skip: pastLastEvent
pattern:
  - name: high
    # A product that is not in the table has the limit null, and no price is above that.
    where: event.price > tables.limits[event.product]
    times: 2
    consecutive: true
output:
  limit: tables.limits[key.product]
  peak: max(steps.high.price)
message: '{{ key.product }} is at {{ last(steps.high).price }}, over its limit of {{ tables.limits[key.product] }}'
