# The validation policy. The law sets no thresholds and no scale of severity, so these are the
# undertaking's to own. A study's `policy` file overrides any key here and keeps the rest.

name: Default validation policy

significance: 0.05
# A test that does not reject is inconclusive where its power is below this.
power_floor: 0.5
# Simulated samples behind each statement of power.
power_samples: 2000
# A failure that moves the result by less than this share is of low severity.
materiality: 0.05
# A rejection that does not survive Holm's correction within its model is of low severity.
holm_correction: true
# A reported figure agrees with ours within this share.
replication_tolerance: 0.001

# The severity of the finding that a failed data rule raises.
rule_severity:
  blocking: high
  major: medium
  minor: low

# The opinion proposed for the gravest finding.
opinion:
  high: not_fit
  medium: fit_with_limitations
  inconclusive: fit_with_limitations
  low: fit

# Severity and limit of single tests, by kind. The defaults are in tests/KIND.yaml. For example:
#   tests:
#     lapse_regression:
#       vif: {limit: 5, severity: high}
tests: {}
