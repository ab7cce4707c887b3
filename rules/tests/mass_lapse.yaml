# Wording and default grading of the tests of mass_lapse.

tests:
  exceedances:
    title: Enough exceedances
    purpose: Whether the tail has at least 50 exceedances, and ten for each of its parameters.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: The tail rests on too few exceedances
      why: The shape is then poorly known, and the shock depends on it most.
      remedy: Lower the threshold, use fewer terms, or widen the panel.
  dynamic_vs_classic:
    title: Dynamic against classic (LRT)
    purpose: Whether the covariates improve on constant parameters.
    null_hypothesis: Frequency, shape and scale are constant.
    alternative: They depend on the model's terms.
    criterion: support
    severity: medium
    articles: [D 121(2), D 121(8)]
    finding:
      title: The data does not support the covariates
      why: They add noise to the shock, and suggest differences between companies that may not exist.
      remedy: Use constant parameters, or document why the terms are kept.
  omitted_terms:
    title: No omitted covariate (LRT)
    purpose: Whether a covariate that a formula leaves out would improve it.
    null_hypothesis: The omitted linear terms are zero.
    alternative: At least one is not.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 121(8)]
    finding:
      title: The model leaves out a covariate that matters
      why: The shock then mixes companies or years that differ, and fits none of them.
      remedy: Add the covariate, or let the terms be selected automatically.
  residual_fit:
    title: Fit of the tail (Anderson-Darling)
    purpose: Whether the excesses follow their fitted distributions.
    null_hypothesis: The residuals are standard exponential.
    alternative: They follow another distribution.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 101(3)]
    finding:
      title: The generalised Pareto distribution does not fit the excesses
      why: The shock is read from this distribution, far into its tail.
      remedy: Raise the threshold or add the missing covariate. Check for rounded or capped rates.
  dependence_within_entity:
    title: Independence within a company (F)
    purpose: Whether some companies lie persistently above or below the model.
    null_hypothesis: Companies have no effect beyond their covariates.
    alternative: A company's residuals are correlated.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 121(5)]
    finding:
      title: A company's rates are more alike than the model allows
      why: >-
        The panel holds less information than its size suggests, and the shock is that of a random
        company with this profile, not of one whose own level is known.
      remedy: Add covariates that tell the companies apart, or use a threshold for each company.
  dependence_within_period:
    title: Independence within a period (F)
    purpose: Whether all companies move together in some periods.
    null_hypothesis: Periods have no effect beyond the covariates.
    alternative: A period's residuals are correlated.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 121(5)]
    finding:
      title: Companies move together from one period to the next
      why: A market-wide shock is what mass lapse is about, and the panel has only one sample of it a year.
      remedy: Add the economic driver as a control, and stress it.
  frequency_calibration:
    title: Calibration of the frequency (Hosmer-Lemeshow)
    purpose: Whether the threshold is exceeded as often as fitted, from the safest rows to the riskiest.
    null_hypothesis: Observed and fitted exceedances agree in every group.
    alternative: They differ in some.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The frequency of exceedances is miscalibrated
      why: The shock is too low for the rows whose frequency is underestimated.
      remedy: Use a spline or an interaction in the frequency.
  shape_boundary:
    title: Shape within bounds
    purpose: Whether the shape lies where standard errors hold (above −0.5) and the mean is finite (below 1).
    criterion: verdict
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The shape of the tail is near a boundary
      why: The standard errors, tests and intervals are unreliable there.
      remedy: Raise the threshold or simplify the shape's formula. Check for capped rates and outliers.
  threshold_stability:
    title: Stability across thresholds
    purpose: How far the shock moves at any higher threshold with at least 100 exceedances.
    criterion: limit
    limit: 0.25
    severity: medium
    articles: [R 242(4)]
    finding:
      title: The shock depends on the threshold
      why: If the tail were generalised Pareto, higher thresholds would give about the same shock.
      remedy: Raise the threshold, or take the most prudent of the shocks.
  backtest_frequency:
    title: Exceedances out of time
    purpose: Whether the earlier periods forecast how many of the latest rates exceed the threshold.
    null_hypothesis: The count is as forecast, given the error of estimation.
    alternative: It is higher or lower.
    criterion: assumption
    severity: medium
    articles: [D 124]
    finding:
      title: The frequency of high rates was not foreseen
      why: The trend over time does not carry forward, so the latest shock may not either.
      remedy: Explain the break, and review the terms in time.
  backtest:
    title: Shocks out of time
    purpose: Whether the latest rates stayed below the quantiles forecast from the earlier periods.
    null_hypothesis: The quantile is breached no more often than intended.
    alternative: It is breached more often.
    criterion: assumption
    severity: high
    articles: [D 124, D 101(3)]
    finding:
      title: Recent lapse rates breached the forecast shock too often
      why: The tail is lighter than experience, so the capital is too low.
      remedy: Explain each breach, and recalibrate with more weight on recent periods.
  annual_rates:
    title: Annual rates
    purpose: Whether the shock is for a year, as capital is.
    criterion: verdict
    severity: high
    articles: [D 101(3)]
    finding:
      title: The shock is not for a year
      why: The quantile of a shorter period cannot be compared with the standard formula's shock.
      remedy: Give one annual rate for each company and year.
  profile:
    title: Profile within the panel
    purpose: Whether the shock is interpolated from the data.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: The shock is an extrapolation
      why: No company in the panel shows how the tail behaves for this profile.
      remedy: Check the profile's units, lower the threshold, or add comparable companies.
  bounded_rate:
    title: Rates above 100%
    purpose: The chance that the unbounded tail gives to an impossible rate.
    criterion: limit
    limit: 0.001
    severity: medium
    articles: [D 101(3)]
    finding:
      title: The tail gives weight to impossible lapse rates
      why: It is too heavy to describe a rate, so the shock is probably overstated.
      remedy: Check the highest rates for portfolio transfers and errors.
  bootstrap:
    title: Bootstrap refits
    purpose: The share of refits that did not converge, and are left out of the intervals.
    criterion: limit
    limit: 0.05
    severity: medium
    articles: [R 242(5)]
    finding:
      title: Many bootstrap refits failed
      why: The failures are the extreme samples, so the intervals are too narrow.
      remedy: Simplify the shape's formula, or lower the threshold.
  standard_formula:
    title: Standard formula covers the shock
    purpose: Whether the standard formula's shock is at least the profile's.
    criterion: verdict
    severity: medium
    articles: [D 101(3)]
    finding:
      title: The standard formula understates mass lapse for this profile
      why: Capital on the standard formula falls short of the required confidence.
      remedy: Use the estimated shock, and report the deviation in the ORSA.
