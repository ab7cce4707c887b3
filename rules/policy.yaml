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
  # While a risk is accepted, its finding leads to no graver opinion than this.
  accepted: fit_with_limitations

# The steps by which the severity rises once a due date has passed, or an acceptance has expired.
escalation: {overdue: 1, expired: 1}

# The change from the previous run is major if any of these holds, and otherwise minor.
major_change:
  scr: 0.05       # the SCR moves by more than this share
  figure: 0.1     # a model's key figure does
  models: true    # a model is added, removed or of another kind
  opinion: true   # the proposed opinion changes

# A report is a draft until these roles have signed.
sign_off:
  validation: [validator, chief_actuary, chief_risk_officer]
  orsa: [chief_risk_officer, chief_actuary, board]

# Severity and limit of single tests, by kind. The defaults are in tests/KIND.yaml. For example:
#   tests:
#     lapse_regression:
#       vif: {limit: 5, severity: high}
tests: {}
