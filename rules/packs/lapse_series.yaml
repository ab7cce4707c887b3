description: One lapse rate per period. Columns are period and rate; lapses and exposure are optional.

rules:
  period_readable: {column: period, type: period}
  period_given: {column: period, required: true}
  no_gaps: {no_gaps: period}
  no_repeats: {no_repeats: period}
  rate_in_range: {column: rate, range: {min: 0, max: 1}}
  rate_complete: {column: rate, complete: 1}
  rate_agrees_with_counts:
    require: abs(rate - lapses / exposure) <= 0.0005
    optional: true
  no_jump:
    description: The rate neither triples nor falls to a third from one period to the next
    require: rate <= 3 * previous(rate, period) and 3 * rate >= previous(rate, period)
    severity: minor
    remedy: Check these periods for a change of unit or definition.
  plausible_median:
    column: rate
    quantile: {at: 0.5, min: 0.0005, max: 0.5}
    severity: minor
  long_enough:
    row_count: {min: 20}
    dimension: appropriateness
    severity: minor
    remedy: Extend the series, or use quarters. Few tests have power on fewer than 20 periods.
