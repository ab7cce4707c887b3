# Wording and default grading of the tests of model_output. {name} is the risk.

figures: {scr: SCR, standalone: Standalone charge}

tests:
  risk_coverage:
    title: Every risk is simulated
    purpose: Whether each risk's loss varies between scenarios.
    criterion: verdict
    severity: high
    articles: [D 121(4), R 233]
    finding:
      title: A risk is not simulated
      why: A loss that never varies adds nothing to the SCR.
      remedy: Check the model's switches and its export, or remove the risk and say why.
  loss_sign:
    title: Losses are positive
    purpose: Whether the tail of gains is much longer than that of losses, which is rare for an insurer.
    criterion: limit
    limit: 1.25
    severity: medium
    articles: [D 122]
    finding:
      title: The output may hold profits instead of losses
      why: The SCR would then be read from the wrong tail.
      remedy: Check the sign. If profits are positive, reverse them with 'derive'.
  monte_carlo_error:
    title: Monte Carlo error
    purpose: Whether there are enough scenarios for the SCR; the statistic is its relative standard error.
    criterion: limit
    limit: 0.025
    severity: medium
    articles: [D 122, R 242(5)]
    finding:
      title: There are too few scenarios
      why: The SCR then depends on the seed, and a favourable one can be chosen.
      remedy: Run more scenarios.
  seed_stability:
    title: Stability across seeds
    purpose: Whether reruns differ by more than their Monte Carlo error.
    null_hypothesis: All runs estimate the same SCR.
    alternative: They do not.
    criterion: assumption
    severity: medium
    articles: [R 242(5)]
    finding:
      title: Reruns do not give the same SCR
      why: Something other than the seed differs, or the scenarios are not independent.
      remedy: Compare the runs' inputs and settings, and review the random number generator.
  correlations:
    title: Documented correlations
    purpose: Whether the output has the documented rank correlations; the statistic is the largest gap beyond sampling error.
    criterion: limit
    limit: 0.05
    severity: medium
    articles: [D 121(5), R 234]
    finding:
      title: The output does not have the documented correlations
      why: The diversification is then not the one that was approved.
      remedy: Check the matrix that the model was given, and any repair that it makes to it.
  tail_dependence:
    title: Dependence in the tail
    purpose: Whether extremes coincide less often than under a Gaussian copula; the statistic is the largest shortfall beyond sampling error.
    criterion: limit
    limit: 0.1
    severity: medium
    articles: [D 121(5), R 234]
    finding:
      title: Risks become independent in the tail
      why: Diversification is then greatest in the scenarios that set the SCR.
      remedy: Justify the copula against joint extremes, or use one with tail dependence.
  standard_formula:
    title: Comparison with the standard formula
    purpose: Whether the SCR is far below the standard formula's; the statistic is the saving.
    criterion: limit
    limit: 0.25
    severity: medium
    articles: [D 101(3)]
    finding:
      title: The SCR is far below the standard formula's
      why: A saving of this size needs a cause in the undertaking's own risks.
      remedy: Reconcile the two, risk by risk and for diversification.
  kupiec: &kupiec
    title: Number of exceptions (Kupiec)
    purpose: Whether losses exceed their forecast as often as its level says.
    null_hypothesis: The chance of an exception is one less the level.
    alternative: It is not.
    criterion: assumption
    severity: high
    articles: [D 124, R 242(1)]
    finding: &too_often
      title: Losses exceed their forecast too often
      why: The forecast distribution is too narrow, so the SCR is likely to be too low.
      remedy: Find the risks behind the exceptions, and recalibrate them.
  christoffersen: &christoffersen
    title: Independence of exceptions (Christoffersen)
    purpose: Whether one exception changes the chance of the next.
    null_hypothesis: Exceptions are independent.
    alternative: They form a Markov chain.
    criterion: assumption
    severity: medium
    articles: [D 124, R 242(1)]
    finding: &clusters
      title: Exceptions are not independent
      why: The model reacts too slowly when conditions change, and losses in a row add up.
      remedy: Let the calibration follow current conditions, or lengthen the tail.
  percentile_uniformity: &uniformity
    title: Uniformity of percentiles (Kolmogorov-Smirnov)
    purpose: Whether outcomes fall evenly within their forecast distributions.
    null_hypothesis: The percentiles are uniform.
    alternative: They are not.
    criterion: assumption
    severity: medium
    articles: [D 124, R 242(1)]
    finding: &uneven
      title: Outcomes do not follow the forecast distribution
      why: Its centre or its spread is wrong, and the SCR is read from it.
      remedy: See from the chart whether the forecasts are shifted or too narrow, and recalibrate.
  kupiec_by_risk:
    <<: *kupiec
    title: Number of exceptions, {name}
    severity: medium
    finding: {<<: *too_often, title: "Losses from {name} exceed their forecast too often"}
  christoffersen_by_risk:
    <<: *christoffersen
    title: Independence of exceptions, {name}
    finding: {<<: *clusters, title: "Exceptions of {name} are not independent"}
  percentile_uniformity_by_risk:
    <<: *uniformity
    title: Uniformity of percentiles, {name}
    finding: {<<: *uneven, title: "Outcomes of {name} do not follow the forecast distribution"}
  attribution:
    title: Attribution of profit and loss
    purpose: Whether the model's risks explain the actual results; the statistic is the unexplained share.
    criterion: limit
    limit: 0.1
    severity: medium
    articles: [D 123, R 240]
    finding:
      title: Too much of the profit and loss is unexplained
      why: A source of loss that the model does not know gets no capital.
      remedy: Analyse the unexplained part, and add the risks behind it to the model.
