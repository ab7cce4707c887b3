# Parameters of the standard formula. D is Directive 2009/138/EC, and R is Delegated Regulation
# (EU) 2015/35 in its original text. † marks a value known only from a secondary source.

lapse:                # R 142
  up: 0.5             # rates rise by half, to at most 100%
  down: 0.5           # rates fall by half,
  largest_fall: 0.2   # but by at most 20 points
  mass: 0.4

life:
  mortality: 0.15     # R 137
  longevity: 0.2      # R 138
  expense: 0.1        # R 140
  expense_inflation: 0.01
  catastrophe: 0.0015 # R 143, for one year

# Lower triangles, row by row. A and B are 0 when the upward rate shock binds.
correlations:
  bscr:               # D Annex IV
    market: []
    default: [0.25]
    life: [0.25, 0.25]
    health: [0.25, 0.25, 0.25]
    non_life: [0.25, 0.5, 0, 0]
  life:               # R 136
    mortality: []
    longevity: [-0.25]
    disability: [0.25, 0]
    expense: [0.25, 0.25, 0.5]
    revision: [0, 0.25, 0, 0.5]
    lapse: [0, 0.25, 0, 0.5, 0]
    catastrophe: [0.25, 0, 0.25, 0.25, 0, 0.25]
  market:             # R 164
    interest: []
    equity: [A]
    property: [A, 0.75]
    spread: [B, 0.75, 0.5]
    concentration: [0, 0, 0, 0]
    currency: [0.25, 0.25, 0.25, 0.25, 0]
  non_life:           # R 114
    premium_reserve: []
    lapse: [0]
    catastrophe: [0.25, 0]

equity: {type1: 0.39, type2: 0.49, correlation: 0.75}   # R 168-169
property: 0.25        # R 174
intangibles: 0.8

operational:          # R 204
  bscr_cap: 0.3
  unit_linked_expenses: 0.25
  life_premium: 0.04
  non_life_premium: 0.03
  growth_allowance: 1.2
  life_provisions: 0.0045
  non_life_provisions: 0.03

mcr:
  corridor: [0.25, 0.45]   # R 248
  life: {guaranteed: 0.037, discretionary: -0.052, unit_linked: 0.007, other: 0.021, capital_at_risk: 0.0007}  # R 251
  non_life:           # R 250 †: the factors on the best estimate and on the written premium
    medical: [0.047, 0.047]
    income_protection: [0.131, 0.085]
    workers_compensation: [0.107, 0.075]
    motor_liability: [0.085, 0.094]
    other_motor: [0.075, 0.075]
    marine: [0.103, 0.14]
    fire: [0.094, 0.075]
    general_liability: [0.103, 0.131]
    credit: [0.177, 0.113]
    legal: [0.113, 0.066]
    assistance: [0.186, 0.085]
    miscellaneous: [0.186, 0.122]
    non_proportional_reinsurance: [0.186, 0.159]

tiers:                # R 82
  restricted_of_tier1: 0.2
  tier3_of_scr: 0.15
  tier2_and_3_of_scr: 0.5
  tier2_of_mcr: 0.2

# What Delegated Regulation (EU) 2026/269 changes. The latest set whose date has come applies.
dated:
  before_2027:
    from: 0001-01-01
    A: 0.5
    B: 0.5
    symmetric_adjustment: 0.10
    cost_of_capital: 0.06    # R 39
    decay: 1
    decay_floor: 1
  from_2027:
    from: 2027-01-30
    A: 0.5
    B: 0.25
    symmetric_adjustment: 0.13
    cost_of_capital: 0.0475
    decay: 0.96              # † the weight on SCR(t) is max(decay^t, decay_floor)
    decay_floor: 0.5
