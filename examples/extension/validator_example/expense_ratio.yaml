tests:
  level:
    title: Level of expenses (t test)
    purpose: Whether expenses have been above the assumption.
    null_hypothesis: Their mean is at most the assumed one.
    criterion: assumption
    severity: medium
    articles: [D 124]
    finding:
      title: Expenses are above the assumption
      why: The best estimate is then too low.
      remedy: Raise the assumption.
