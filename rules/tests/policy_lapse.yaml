# Wording and default grading of the tests of policy_lapse. {name} is the part after the dot.

figures:
  auc: Area under the ROC curve
  odds_ratios: Odds ratio
  effective_df: Effective degrees of freedom

tests:
  lrt:
    title: Contribution of {name} (LRT)
    purpose: Whether the term improves the fit. A smooth is tested without its penalty.
    null_hypothesis: It has no effect.
    alternative: It has one.
    criterion: support
    severity: low
    articles: [D 121(2), D 121(8)]
    finding:
      title: The data shows no effect of {name}
      why: The term adds noise to the assumption, and detail that experience does not support.
      remedy: Drop it, or document why it is kept.
  vif:
    title: Collinearity (generalised VIF)
    purpose: Whether each term's effect can be told from the others'.
    criterion: limit
    limit: 10
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The terms are collinear
      why: Their odds ratios are unstable, and cannot be read one at a time.
      remedy: Drop one of the terms, or combine them.
  separation:
    title: No separation
    purpose: Whether every level has exposure both with the event and without.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: A level has no finite estimate
      why: Its fitted probability is 0% or 100%, which is no usable assumption.
      remedy: Merge it with a like level, or check whether its events were recorded.
  thin_cells:
    title: No thin level
    purpose: Whether every level has at least ten events.
    criterion: verdict
    severity: low
    articles: [D 121(3)]
    finding:
      title: Some levels rest on few events
      why: Their odds ratios are imprecise, and their intervals only approximate.
      remedy: Merge them with like levels.
  clusters:
    title: Enough clusters
    purpose: Whether there are enough clusters to estimate standard errors from.
    criterion: verdict
    severity: medium
    articles: [D 121(3)]
    finding:
      title: There are too few clusters
      why: Clustered standard errors are then too small and unstable.
      remedy: Cluster at a finer level, or make the column a factor.
  sufficiency:
    title: Enough exposure
    purpose: Whether the data would find the stated odds ratio with a power of 80%.
    criterion: verdict
    severity: low
    articles: [D 121(3)]
    finding:
      title: The data is too small for effects of the stated size
      why: A term that tests as insignificant may still matter.
      remedy: Add years of experience, or support the assumption with market data.
  overdispersion:
    title: Binomial variation (Pearson)
    purpose: Whether the counts of the patterns vary no more than chance allows.
    null_hypothesis: The counts are binomial around the fit.
    alternative: They vary more.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The counts vary more than the model allows
      why: A driver is missing, or policies move together. Binomial intervals and tests are too sure.
      remedy: Add the missing term or interaction, or cluster the policies. Use the adjusted intervals.
  deviance:
    title: Fit to the patterns (deviance)
    purpose: Whether the saturated model fits better. It is run on well-filled patterns only.
    null_hypothesis: The model holds in every pattern.
    alternative: It does not.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The model does not fit the patterns
      why: Some combinations of the terms have a different probability.
      remedy: Add an interaction.
  hosmer_lemeshow:
    title: Calibration (Hosmer-Lemeshow)
    purpose: Whether fitted and observed rates agree, from the safest policies to the riskiest.
    null_hypothesis: They agree in each of ten groups.
    alternative: They differ in some.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The fitted probabilities are miscalibrated
      why: The best estimate is wrong for any part of the portfolio that differs from the average.
      remedy: Add a smooth or an interaction.
  hosmer_lemeshow_groups:
    title: Calibration in {name} groups (Hosmer-Lemeshow)
    purpose: Whether the verdict depends on the number of groups. Ten decide.
    null_hypothesis: Fitted and observed rates agree in each group.
    alternative: They differ in some.
    criterion: assumption
    articles: [D 121(2)]
  actual_vs_expected:
    title: Actual against expected, in sample (score)
    purpose: Whether the fit holds at every level of every term, period and column under review.
    null_hypothesis: No such column adds anything as a factor.
    alternative: One does.
    criterion: assumption
    severity: medium
    articles: [D 121(2), D 124]
    finding:
      title: The model misses a pattern in the experience
      why: The assumption is too high for some policies and too low for others.
      remedy: Add the column to the model, or give it a smooth or an indicator.
  interactions:
    title: No missing interaction (score)
    purpose: Whether the effect of one term depends on another.
    null_hypothesis: The effects are additive.
    alternative: Some pair interacts.
    criterion: assumption
    severity: medium
    articles: [D 121(2)]
    finding:
      title: The model lacks an interaction
      why: One curve or odds ratio is applied to groups of policies that behave differently.
      remedy: Add the interaction, or a smooth for each level.
  holdout:
    title: Actual against expected, held out
    purpose: Whether the earlier periods forecast the latest, in all and by every term.
    null_hypothesis: The latest period follows the earlier fit.
    alternative: It departs from it.
    criterion: assumption
    severity: medium
    articles: [D 124]
    finding:
      title: The latest period departs from the earlier ones
      why: An assumption that is averaged over the past does not describe the present.
      remedy: Find the cause, and add it as a term or give recent experience more weight.
  unseen_levels:
    title: Levels known before the latest period
    purpose: Whether every level of the held-out period could be forecast.
    criterion: verdict
    severity: low
    articles: [D 124]
    finding:
      title: The latest period has levels that the earlier ones lack
      why: Their rows are left out of the back-test.
      remedy: Check whether they are new business or a change of coding.
  assumption:
    title: The company's table against experience
    purpose: Whether the rates in use agree with what happened, in all and by every term.
    null_hypothesis: The events follow the company's rates.
    alternative: They do not.
    criterion: assumption
    severity: high
    articles: [D 124, D 121(8)]
    finding:
      title: The company's assumption does not match its experience
      why: The best estimate and the lapse charges are computed on rates that the data rejects.
      remedy: Update the assumption from the fitted table, or document why the future will differ.
  competing_risks:
    title: Bias from other exits
    purpose: How much other exits lower the fitted probability, as a share of it.
    criterion: limit
    limit: 0.05
    severity: medium
    articles: [D 121(2)]
    finding:
      title: Other exits bias the probability downwards
      why: A projection that applies both decrements in turn counts the other exits twice.
      remedy: Use the corrected probability, or cut the exposure at the other exit.
