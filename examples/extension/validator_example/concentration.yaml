tests:
  concentration:
    title: Concentration of the SCR
    purpose: Whether one risk makes up most of the SCR.
    criterion: limit
    limit: 0.8
    severity: medium
    articles: [D 121(4)]
    finding:
      title: One risk dominates the SCR
      why: The SCR then rests on one calibration.
      remedy: Validate that risk in more depth.
