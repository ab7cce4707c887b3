description: >-
  One row per policy. Columns are policy and issue_date; end_date, birth_date, status, premium and
  sum_assured are optional.

rules:
  policy_given: {column: policy, required: true}
  policy_unique: {unique: policy}
  issue_date_readable: {column: issue_date, type: date}
  issue_date_given: {column: issue_date, required: true}
  ends_after_issue: {require: date(end_date) >= date(issue_date), optional: true}
  plausible_age_at_issue:
    description: The age at issue is between 0 and 100
    require: date(birth_date) <= date(issue_date) and date(issue_date) - date(birth_date) <= 36525
    optional: true
  premium_not_negative: {column: premium, range: {min: 0}, optional: true}
  sum_assured_positive: {column: sum_assured, range: {above: 0}, optional: true}
  status_complete: {column: status, complete: 1, optional: true}
  birth_date_complete: {column: birth_date, complete: 0.99, optional: true}
  premium_complete: {column: premium, complete: 0.99, optional: true}
  not_empty: {row_count: {min: 1}}
