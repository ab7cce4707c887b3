description: >-
  One row per company and period. Columns are company, period and rate; the counts opening,
  new_business, lapses, other_exits and closing are optional.

rules:
  company_given: {column: company, required: true}
  period_given: {column: period, required: true}
  period_readable: {column: period, type: period}
  no_repeats: {no_repeats: {period: period, per: company}}
  no_gaps:
    no_gaps: {period: period, per: company}
    severity: minor
    remedy: Check whether these companies failed to report or merged, and whether that biases the panel.
  rate_in_range: {column: rate, range: {min: 0, max: 1}}
  opening_not_negative: {column: opening, range: {min: 0}, optional: true}
  lapses_within_portfolio:
    require: lapses <= opening + new_business
    optional: true
  roll_forward:
    roll_forward:
      period: period
      per: company
      opening: opening
      additions: new_business
      removals: [lapses, other_exits]
      closing: closing
    optional: true
  rate_complete: {column: rate, complete: 0.95}
  plausible_median:
    column: rate
    quantile: {at: 0.5, min: 0.001, max: 0.3}
    severity: minor
  large_enough: {row_count: {min: 200}, dimension: appropriateness, severity: minor}
