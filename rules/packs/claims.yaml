description: >-
  One row per claim. Columns are claim and amount; open, incurred, accident_date and report_date
  are optional.

rules:
  claim_given: {column: claim, required: true}
  claim_unique: {unique: claim}
  amount_not_negative: {column: amount, range: {min: 0}}
  open_readable: {column: open, type: yes_no, optional: true}
  paid_within_incurred: {require: amount <= incurred, weight: amount, optional: true}
  reported_after_accident: {require: date(report_date) >= date(accident_date), optional: true}
  amount_complete: {column: amount, complete: 1}
  mostly_paid:
    description: The median claim has a payment
    column: amount
    quantile: {at: 0.5, min: 0.01}
    severity: minor
  large_enough: {row_count: {min: 50}, dimension: appropriateness, severity: minor}
