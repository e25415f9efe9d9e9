# yaml-language-server: $schema=../../schemas/rules.json
id: browsed-not-bought
name: Browsed but did not buy
description: A user views a product three times, and has not bought it 30 minutes after the first.
severity: info
keyBy: [user, product]
within: 30m
skip: pastLastEvent
pattern:
  - name: views
    type: product.viewed
    times: 3
  # A pattern that ends in a negation matches when `within` runs out.
  - name: purchase
    type: product.bought
    contiguity: notFollowedBy
message: '{{ key.user }} keeps looking at the {{ key.product }}'
