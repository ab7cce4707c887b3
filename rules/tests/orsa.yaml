# Wording and default grading of the tests of the ORSA. {name} is the scenario.

tests:
  balance_sheet:
    title: The balance sheet balances
    purpose: Whether assets less liabilities equal the own funds, to within 0.1% of the assets.
    criterion: verdict
    severity: high
    articles: [D 45(1)(b)]
    finding:
      title: The balance sheet does not agree with the own funds
      why: Losses and ratios are then computed on different companies.
      remedy: Reconcile them. The liabilities include the risk margin, and exclude debt that counts as own funds.
  plan_appetite_breach:
    title: The plan stays within the appetite
    purpose: Whether the SCR ratio stays above the appetite in every year.
    criterion: verdict
    severity: medium
    articles: [D 45(1)(b)]
    finding:
      title: The plan falls below the risk appetite
      why: The board's own limit is broken without any shock.
      remedy: Lower growth or dividends, or raise capital.
  plan_scr_breach:
    title: The plan covers the SCR
    purpose: Whether the SCR is covered in every year.
    criterion: verdict
    severity: high
    articles: [D 45(1)(b)]
    finding:
      title: The plan breaches the SCR
      why: The undertaking must comply with it at all times.
      remedy: Change the plan.
  plan_mcr_breach:
    title: The plan covers the MCR
    purpose: Whether the MCR is covered in every year.
    criterion: verdict
    severity: high
    articles: [D 45(1)(b)]
    finding:
      title: The plan breaches the MCR
      why: The undertaking must comply with it at all times.
      remedy: Change the plan.
  solvency_needs:
    title: Own funds meet the solvency needs
    purpose: Whether the eligible own funds are at least the overall solvency needs.
    criterion: verdict
    severity: medium
    articles: [D 45(1)(a)]
    finding:
      title: The overall solvency needs exceed the own funds
      why: The undertaking's own view of its risks calls for more capital than it has.
      remedy: Raise capital, or reduce the risks.
  liquidity:
    title: Liquidity under mass lapse
    purpose: Whether liquid assets cover the surrenders.
    criterion: verdict
    severity: medium
    articles: [D 45(1)(f)]
    finding:
      title: A mass lapse could not be paid from liquid assets
      why: Forced sales would add to the loss.
      remedy: Hold more liquid assets, or arrange a credit line.
  scr_breach:
    title: SCR covered under {name}
    purpose: Whether the re-evaluated SCR is covered in every year of the scenario.
    criterion: verdict
    severity: medium
    articles: [R 262]
    finding:
      title: The SCR is breached under {name}
      why: A breach must be notified at once, with a recovery plan in two months.
      remedy: Decide whether this risk is accepted, and prepare actions that restore the ratio in six months.
  mcr_breach:
    title: MCR covered under {name}
    purpose: Whether the MCR is covered in every year of the scenario.
    criterion: verdict
    severity: high
    articles: [R 262]
    finding:
      title: The MCR is breached under {name}
      why: The cover must be restored within three months.
      remedy: Reduce the exposure, or secure capital beforehand.
  frozen_scr:
    title: A frozen SCR would do under {name}
    purpose: Whether holding the SCR at its level before the shock would overstate the ratio.
    criterion: verdict
    severity: medium
    articles: [R 262]
    finding:
      title: Freezing the SCR flatters the ratio under {name}
      why: The shock raises the SCR itself, so a stress test that freezes it shows too much room.
      remedy: Plan on the re-evaluated ratio.
