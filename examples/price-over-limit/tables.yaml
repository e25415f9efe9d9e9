# A change to a table takes effect at once, with no change to the rule.
tables:
  limits: { coffee: 12, tea: 8 }
