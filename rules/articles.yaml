# What the validation report must evidence. D is Directive 2009/138/EC, R is Delegated Regulation
# (EU) 2015/35, and IM is the guidelines EIOPA-BoS-14/180, each in its original text.

# The articles behind each dimension of a data rule.
dimensions:
  completeness: [D 121(3), R 19(2), R 231]
  accuracy: [D 121(3), R 19(1), R 231]
  appropriateness: [D 121(3), R 19(3), R 231]

# Text that only people can write. The study names a Markdown file for each under `narrative`.
narrative:
  scope: {title: Scope and materiality, required: true}
  independence: {title: Independence of the validators, required: true}
  use: {title: Use of the model in decisions, required: true}
  data_limitations: {title: "Data limitations, remedies and owners", required: true}
  external_models: {title: External models and data, required: true}
  changes: {title: Changes to the model, required: true}
  opinion: {title: The validator's opinion, required: true}
  management_response: {title: Management's response, required: false}

# A provision is evidenced by the tests and rules that cite one of `cites`, by parts of the report
# that are always there (`parts`), and by people's text (`narrative`).
provisions:
  D 101(3), 122:
    requirement: Capital is the one-year 99.5% value at risk of the forecast distribution
    cites: [D 101(3), D 122]
  D 120:
    requirement: The model is used in decisions
    cites: [D 120]
    narrative: [use]
  D 121(2), (6)-(9):
    requirement: Methods and assumptions are justified, including how options are exercised
    cites: [D 121(2), D 121(8)]
  D 121(3); R 19, 231:
    requirement: Data is accurate, complete, appropriate and refreshed yearly
    cites: [D 121(3)]
  R 20:
    requirement: Each data limitation has a remedy and an owner
    narrative: [data_limitations]
  D 121(4)-(5); R 233, 234:
    requirement: Risks are ranked and covered, and their dependencies captured
    cites: [D 121(4), D 121(5)]
  D 123; R 240, 242(2):
    requirement: Profit and loss is attributed to risks each year
    cites: [D 123]
  D 124; R 242(1):
    requirement: Results are tested against experience
    cites: [D 124]
  R 241:
    requirement: The validation has a stated scope and process, and is independent
    parts: [Validation policy]
    narrative: [scope, independence]
  R 242(4):
    requirement: Sensitivity to the main assumptions is tested
    cites: [R 242(4)]
  R 242(5):
    requirement: Results are stable when recalculated
    cites: [R 242(5)]
  R 242(6):
    requirement: A reverse stress test finds the most probable threats
    cites: [R 242(6)]
    figures: {reverse: Reverse stress tests in the ORSA report}
  D 125; R 243-245:
    requirement: Outputs can be reproduced from documentation, with a data directory and known limits
    cites: [D 125]
    parts: [Data directory, Software and files]
  R 246:
    requirement: Changes to the model are logged
    optional: {change: Comparison with the previous run}
    narrative: [changes]
  D 126:
    requirement: External models and data are validated too
    narrative: [external_models]
  IM 32, 35, 36:
    requirement: Conclusions, consequences, escalation criteria and an overall opinion are stated
    parts: [Findings, Validation policy]
    narrative: [opinion]
  IM 34, 40, 41:
    requirement: Materiality is considered, and each test has a purpose and an expected outcome
    parts: [Definitions of the tests]
    narrative: [scope]

# The same for the ORSA report. OG is the guidelines EIOPA-BoS-14/259. `figures` names results of the
# ORSA that must be there. † marks what is known only from a secondary source.
orsa_narrative:
  orsa_conclusions: {title: "Conclusions, and their use in capital planning", required: true}
  orsa_risk_profile: {title: How the risk profile departs from the SCR's assumptions, required: true}
  orsa_other_risks: {title: Risks outside the SCR, required: true}
  orsa_provisions: {title: Continuous compliance of the technical provisions, required: true}
  orsa_macro: {title: Macro-economic analysis, required: false}
  orsa_climate: {title: Materiality of climate risk, required: false}

orsa_provisions:
  D 45(1)(a); R 306:
    requirement: Overall solvency needs, against regulatory capital and own funds
    parts: [Overall solvency needs]
  D 45(1)(b); R 262; OG 7, 8, 10:
    requirement: Continuous compliance over the planning period, with own funds by tier
    figures: {plan: The business plan}
    narrative: [orsa_provisions]
  D 45(1)(c); OG 12:
    requirement: How far the risk profile departs from the SCR's assumptions
    narrative: [orsa_risk_profile]
  R 306, results:
    requirement: Results and conclusions, and their use in capital planning (OG 13)
    parts: [Summary, Findings]
    narrative: [orsa_conclusions]
  R 306, methods:
    requirement: Methods and main assumptions
    parts: [Methods and assumptions]
  R 306, other risks:
    requirement: Risks that the SCR does not reflect
    narrative: [orsa_other_risks]
  R 262; OG 7:
    requirement: A wide range of stresses
    figures: {scenarios: Scenarios}
  OG 4:
    requirement: Sensitivities and reverse stress tests
    parts: [Reverse stress tests]
  D 45(1)(d), from 2027 †:
    requirement: Macro-economic analysis
    narrative: [orsa_macro]
  D 45(1)(f), from 2027 †:
    requirement: Liquidity under stress
    figures: {liquidity: Liquidity}
  D 45a, from 2027 †:
    requirement: Materiality of climate risk and, if material, two scenarios
    figures: {below_2: A scenario below 2 °C, above_2: A scenario well above 2 °C}
    narrative: [orsa_climate]
