# Wording and default grading of the tests of large_claims.

tests:
  closed_in_tail:
    title: Closed claims in the tail
    purpose: Whether at least 15 claims in the tail have a known final cost.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: Few claims in the tail are closed
      why: The tail index then rests on the upper bounds, or on almost nothing.
      remedy: Start the tail lower, or add older accident years or market data.
  splice_fit:
    title: Fit of the splice (score)
    purpose: Whether each range of amounts holds as many claims as fitted, given the censoring.
    null_hypothesis: The claims follow the splice.
    alternative: Some range holds more or fewer.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 101(3)]
    finding:
      title: The splice does not fit the claims
      why: Layer costs and quantiles are read from it.
      remedy: Move the splice point, and look for policy limits, rounding or mixed lines of business.
  turnbull:
    title: Nonparametric benchmark (Turnbull)
    purpose: Whether the distribution that the fit is compared with has reached its optimum.
    criterion: verdict
    articles: [D 121(2)]
  k_stability:
    title: Stability over k
    purpose: Whether the largest claims have the same tail index as the whole tail.
    null_hypothesis: The index is the same at a quarter, half and three quarters of k.
    alternative: It drifts.
    criterion: assumption
    severity: medium
    articles: [R 242(4)]
    finding:
      title: The tail index drifts with k
      why: The tail is not Pareto from this threshold on, so extrapolation is biased.
      remedy: Lower k, or use the bias-reduced estimate.
  splice_stability:
    title: Stability over the start of the tail
    purpose: How far the value at risk moves as the tail starts higher, down to half its claims.
    criterion: limit
    limit: 0.35
    severity: medium
    articles: [R 242(4)]
    finding:
      title: The value at risk depends on where the tail starts
      why: That choice is judgement, and moves the capital.
      remedy: Justify the splice point from the mean-excess plot, or take the prudent end of the range.
  random_censoring:
    title: Random censoring
    purpose: >-
      Whether being open says nothing more about a claim's cost. The fits with and without bounds
      are compared (Hausman); without bounds, cost is correlated with the time to settle (Kendall).
    null_hypothesis: The censoring is random.
    alternative: It is informative.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The censoring is not random
      why: Kaplan-Meier and the censored Hill estimators are then biased, usually upwards.
      remedy: Use upper bounds from the incurreds, and do not rely on those estimators.
  bounds:
    title: Upper bounds against closed claims
    purpose: The share of earlier bounds that the final cost went on to exceed.
    criterion: limit
    limit: 0.05
    severity: medium
    articles: [D 124]
    finding:
      title: Closed claims break the upper bounds
      why: Open claims will too, so the fitted tail is too light.
      remedy: Widen the bounds by the endpoint of each development year.
  finite_variance:
    title: Finite variance
    purpose: Whether the tail index is more than a standard error below one half.
    criterion: verdict
    severity: low
    articles: [D 121(2)]
    finding:
      title: The variance of the claims may be infinite
      why: Methods that rest on a standard deviation, the standard formula's among them, then mislead.
      remedy: Use quantiles, and check that reinsurance covers the top of the tail.
  finite_mean:
    title: Finite mean
    purpose: Whether the tail index is below one.
    criterion: verdict
    severity: high
    articles: [D 121(2), D 101(3)]
    finding:
      title: The fitted mean claim is infinite
      why: No best estimate, tail value at risk or price of an unlimited layer exists.
      remedy: Check the censoring and the largest claims, and apply the policy limits.
  bootstrap:
    title: Bootstrap refits
    purpose: The share of refits that failed, and are left out of the intervals.
    criterion: limit
    limit: 0.05
    severity: medium
    articles: [R 242(5)]
    finding:
      title: Many bootstrap refits failed
      why: The failures are the extreme samples, so the intervals are too narrow.
      remedy: Start the tail lower.
  ultimates:
    title: The company's ultimates
    purpose: Whether the company's own ultimates have the tail that the claims imply.
    null_hypothesis: They have our tail index.
    alternative: Theirs differs.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 126]
    finding:
      title: The company's ultimates have a different tail
      why: An ultimate is an expected value. A tail fitted to ultimates leaves out their uncertainty.
      remedy: Calibrate the tail to paid amounts and bounds, not to the ultimates.
