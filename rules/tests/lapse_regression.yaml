# Wording and default grading of the tests of lapse_regression. {name} is the part after the dot.

figures:
  r_squared: R²
  adjusted_r_squared: Adjusted R²
  aic: AIC
  bic: BIC
  coefficients: Coefficient
  standard_errors: Standard error
  cross_correlation: Cross-correlation
  mean_interval: Interval of the mean

tests:
  timeliness:
    title: Data up to date
    purpose: Whether the series reaches to within a year of the valuation date.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: The series is out of date
      why: The forecast and its stresses are for a period that has already passed.
      remedy: Add the latest periods. The data must be refreshed at least once a year.
  plausible_level:
    title: Plausible level
    purpose: Whether the series is a lapse rate in the stated unit.
    criterion: limit
    limit: 0.5
    severity: high
    articles: [D 121(3)]
    finding:
      title: The lapse rate is implausibly high
      why: A rate in percent or per year that is read as a fraction or per period distorts every figure.
      remedy: Check the unit. The table's 'percent' and the model's 'annualised' declare it.
  sample_size:
    title: Enough observations
    purpose: Whether the data leaves enough freedom to estimate the size of the error.
    criterion: verdict
    severity: high
    articles: [D 121(3)]
    finding:
      title: There are too few observations
      why: Neither the stresses nor the tests mean much on so few periods.
      remedy: Lengthen the series, or use fewer predictors.
  kpss:
    title: Constant level (KPSS)
    purpose: Whether the lapse rate varies around a constant level.
    null_hypothesis: The series is stationary around a constant.
    alternative: It has a unit root.
    criterion: assumption
    articles: [D 121(2)]
  adf:
    title: No unit root (ADF)
    purpose: Whether shocks to the lapse rate fade.
    null_hypothesis: The series has a unit root.
    alternative: It is stationary.
    criterion: support
    articles: [D 121(2)]
  stationarity:
    title: Stationarity, joint verdict
    purpose: >-
      Whether the past is a guide to the future level. It fails if KPSS rejects, and passes if
      KPSS does not and ADF does.
    criterion: verdict
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The lapse rate is not stationary
      why: >-
        A drifting series can correlate with any other that drifts. The coefficients may then be
        spurious, and the stresses too narrow.
      remedy: Model the trend or the changes in the rate, or fit only the periods since a break.
  error_variance:
    title: Measurable error
    purpose: Whether the data leaves any variation from which to measure risk.
    criterion: verdict
    severity: high
    articles: [D 121(2), D 101(3)]
    finding:
      title: The data shows no risk to measure
      why: Observed lapse rates always vary. An exact fit gives a stress of nothing.
      remedy: Check that the column holds observed rates, not an assumption or fitted values.
  vif:
    title: Collinearity (VIF)
    purpose: Whether each predictor's effect can be told from the others'.
    criterion: limit
    limit: 10
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The predictors are collinear
      why: Their coefficients are unstable, and the forecast fails when they stop moving together.
      remedy: Drop one of the predictors, or combine them.
  ljung_box_response:
    title: Independent lapse rates (Ljung-Box)
    purpose: >-
      Whether one period's rate depends on earlier ones. That is harmless where the predictors
      explain it, so the test of the residuals decides.
    null_hypothesis: The lapse rates are not autocorrelated.
    alternative: They are autocorrelated at some lag.
    criterion: assumption
    articles: [D 121(2)]
  ljung_box_residuals:
    title: Independent errors (Ljung-Box)
    purpose: Whether the errors of successive periods are independent.
    null_hypothesis: The errors are not autocorrelated.
    alternative: They are autocorrelated at some lag.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The errors are autocorrelated
      why: >-
        The model misses something that persists. Its standard errors are too small, and bad
        periods come in runs that the stresses do not allow for.
      remedy: Add the previous lapse rate or the missing driver as a predictor, and review the lags.
  breusch_pagan:
    title: Constant variance (Breusch-Pagan, Koenker)
    purpose: Whether the size of the error depends on the predictors.
    null_hypothesis: The error variance is constant.
    alternative: It changes with the predictors.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The error variance is not constant
      why: One average variance makes the stresses too narrow in some conditions.
      remedy: Model the variance, or take the stresses from periods like the present one.
  breusch_pagan_classic:
    title: Constant variance (Breusch-Pagan, classic)
    purpose: The original form, which also assumes normal errors. Koenker's form decides.
    null_hypothesis: The error variance is constant.
    alternative: It changes with the predictors.
    criterion: assumption
    articles: [D 121(2)]
  shapiro_wilk:
    title: Normal errors (Shapiro-Wilk)
    purpose: Whether the errors have the distribution from which the stresses are read.
    null_hypothesis: The errors are normal.
    alternative: They are skewed or heavy-tailed.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 101(3)]
    finding:
      title: The errors are not normal
      why: The stresses lie far in the tail, where the shape of the distribution matters most.
      remedy: Look into the extreme periods, and use a distribution with heavier tails if they are real.
  reset:
    title: Linearity (RESET)
    purpose: Whether the lapse rate responds to the predictors as the link assumes.
    null_hypothesis: Powers of the fitted value add nothing.
    alternative: The relation is curved.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The relation is not linear
      why: The forecast is biased, most of all in extreme conditions.
      remedy: Transform the predictors, add a squared term, or change the link.
  outliers:
    title: No outlier (Bonferroni)
    purpose: Whether any one period is at odds with the rest.
    null_hypothesis: All periods follow the model.
    alternative: One does not.
    criterion: assumption
    severity: medium
    articles: [D 121(3)]
    finding:
      title: One period is an outlier
      why: It is either an error in the data, or an event of a kind that the model does not cover.
      remedy: Trace the value to its source. Correct it if it is wrong; if it is real, keep it.
  influence:
    title: Influence (Cook's distance)
    purpose: Whether the coefficients hang on one period.
    criterion: limit
    limit: 1
    severity: low
    articles: [R 242(4)]
    finding:
      title: One period drives the coefficients
      why: The estimated relation would be different had that period gone otherwise.
      remedy: Confirm the data of that period, and document the results with and without it.
  lrt:
    title: Contribution of {name} (LRT)
    purpose: >-
      Whether the predictor improves the fit. The chi-square test rejects too often in small
      samples, so the F test decides.
    null_hypothesis: Its coefficient is zero.
    alternative: It is not.
    criterion: support
    severity: medium
    articles: [D 121(2), D 121(8)]
    finding:
      title: The data does not support {name} as a predictor
      why: A predictor without an effect adds noise, and a false account of what drives lapses.
      remedy: Drop it, or document why it belongs in the model.
  stress_range:
    title: Limits between 0% and 100%
    purpose: Whether the prediction limits are possible lapse rates. They are never clipped.
    criterion: verdict
    severity: medium
    articles: [D 101(3)]
    finding:
      title: A prediction limit is not a possible lapse rate
      why: The normal distribution does not describe the rate this far into the tail.
      remedy: Use a distribution that respects the bounds, or justify a floor or cap on the stress.
  rivals:
    title: Rival specifications (AIC)
    purpose: Whether a neighbouring specification fits decisively better.
    criterion: limit
    limit: 10
    severity: medium
    articles: [D 121(2), R 242(4)]
    finding:
      title: A rival specification fits much better
      why: The model leaves out a driver, or has a lag or link that the data contradicts.
      remedy: Adopt the rival, or document why the present form is kept.
  backtest:
    title: Accuracy out of sample (Diebold-Mariano)
    purpose: Whether the model forecasts at least as well as repeating the last rate.
    null_hypothesis: Its squared errors are no larger than the naive forecast's.
    alternative: They are larger.
    criterion: assumption
    severity: medium
    articles: [D 124]
    finding:
      title: The model forecasts worse than repeating the last rate
      why: The relation that it fits in sample does not carry over to new periods.
      remedy: Add the previous lapse rate as a predictor, or use a simpler model.
  backtest_coverage:
    title: Stresses out of sample (binomial)
    purpose: Whether past lapse rates stayed within the stresses of their time.
    null_hypothesis: The stresses are breached no more often than intended.
    alternative: They are breached more often.
    criterion: assumption
    severity: high
    articles: [D 124, D 101(3)]
    finding:
      title: Past lapse rates breached the stresses too often
      why: The stresses are narrower than the risk, so the capital is too low.
      remedy: Explain each breach, and widen the distribution until it covers the experience.
  stress_stability:
    title: Stability of the stresses
    purpose: How far a stress moves, as a share of the shock, when one period is left out.
    criterion: limit
    limit: 0.25
    severity: low
    articles: [R 242(4)]
    finding:
      title: The stresses hang on one period
      why: The capital could move as much when next year's observation is added.
      remedy: Lengthen the series, or hold a margin for this uncertainty.
