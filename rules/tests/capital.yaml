# Wording and default grading of the tests of the capital position.

figures: {scr: SCR, bscr: Basic SCR, mcr: MCR, scr_ratio: SCR ratio, mcr_ratio: MCR ratio, mcr_linear: Linear MCR}

tests:
  scr_covered:
    title: Own funds cover the SCR
    purpose: Whether the eligible own funds are at least the SCR.
    criterion: verdict
    severity: high
    articles: [D 101(3)]
    finding:
      title: The SCR is not covered
      why: The supervisor must be told at once (Article 138 of the Directive).
      remedy: Submit a recovery plan within two months, and restore the cover within six.
  mcr_covered:
    title: Own funds cover the MCR
    purpose: Whether the eligible basic own funds are at least the MCR.
    criterion: verdict
    severity: high
    articles: [D 101(3)]
    finding:
      title: The MCR is not covered
      why: The supervisor must be told at once (Article 139 of the Directive).
      remedy: Submit a finance scheme within one month, and restore the cover within three.
  loss_absorption:
    title: Something is left of the gross charge
    purpose: Whether the two adjustments stay below the charge that they reduce.
    criterion: verdict
    severity: high
    articles: [D 101(3)]
    finding:
      title: The SCR is nil, or the adjustments exceed what they can absorb
      why: An insurer without risk is far less likely than an error in the inputs.
      remedy: Check that all amounts are in the same unit.
