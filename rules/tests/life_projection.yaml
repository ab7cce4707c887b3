# Wording and default grading of the tests of life_projection.

tests:
  standard_formula:
    title: Standard formula covers the lapse risk
    purpose: Whether the standard lapse charge is at least that on the undertaking's own shocks.
    criterion: verdict
    severity: medium
    articles: [D 101(3)]
    finding:
      title: The standard formula understates the lapse risk
      why: The undertaking's own evidence calls for more capital than the standard shocks give.
      remedy: Use the own shocks, and report the deviation in the ORSA.
  lapse_level:
    title: Plausible lapse rates
    purpose: Whether the lapse assumption is an annual fraction.
    criterion: limit
    limit: 0.5
    severity: high
    articles: [D 121(2)]
    finding:
      title: The lapse assumption is implausibly high
      why: The portfolio then runs off at once, and every charge is too small.
      remedy: Check the unit of the rates.
  policy_counts:
    title: Policies per row
    purpose: Whether a column that looks like a number of policies is left unread.
    criterion: verdict
    severity: high
    articles: [D 121(3)]
    finding:
      title: A count of policies seems to be ignored
      why: If a row stands for several policies, the provisions and every charge are too small.
      remedy: "Name the column with 'policies', or set 'policies: null' if a row is one policy."
