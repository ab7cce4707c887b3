# ILLUSTRATIVE. These sizes are a starting point, not a calibration: an ORSA must choose its own.

# A study takes one with `library: NAME`, and may override any of its keys.
library:
  equity_crash: {title: Equity crash, equity: 0.4}
  property_slump: {title: Property slump, property: 0.25}
  rates_up: {title: Rates up two points, rates: 0.02}
  rates_down: {title: Rates down one point, rates: -0.01}
  credit_crisis: {title: Credit crisis, spreads: 0.02}
  inflation: {title: Lasting inflation, inflation: 0.02}
  mass_lapse: {title: Mass lapse, mass_lapse: 0.4}
  mass_non_lapse: {title: Mass non-lapse, mass_non_lapse: 0.5}
  pandemic: {title: Pandemic, pandemic: 0.0015}
  financial_crisis: {title: Financial crisis, equity: 0.4, property: 0.2, spreads: 0.015, rates: -0.005}
  long_recession:
    title: Three-year recession
    steps:
      - {year: 1, equity: 0.2, spreads: 0.005}
      - {year: 2, equity: 0.1, property: 0.1, spreads: 0.005}
      - {year: 3, property: 0.1, mass_lapse: 0.1}

# For each shock: its name, its 1-in-200 size, the size of its sensitivity, and the largest searched.
shocks:
  equity: {label: Fall in equities, one_in_200: 0.39, sensitivity: 0.25, most: 1}
  property: {label: Fall in property, one_in_200: 0.25, sensitivity: 0.25, most: 1}
  rates: {label: Move in interest rates, one_in_200: 0.015, sensitivity: 0.005, most: 0.1}
  spreads: {label: Rise in spreads, one_in_200: 0.015, sensitivity: 0.005, most: 0.2}
  inflation: {label: Rise in inflation, one_in_200: 0.02, sensitivity: 0.01, most: 0.2}
  mass_lapse: {label: Mass lapse, one_in_200: 0.4, sensitivity: 0.1, most: 1}
  mass_non_lapse: {label: Fall in lapse rates, one_in_200: 0.5, sensitivity: 0.1, most: 1}
  pandemic: {label: Extra mortality for a year, one_in_200: 0.0015, sensitivity: 0.0005, most: 0.05}

# Between the shocks, for the most probable combination. The two kinds of lapse are left independent.
correlations: {within_market: 0.5, market_with_other: 0.25, between_others: 0}
