# The tests that every model kind has.

tests:
  fit:
    title: Estimation
    purpose: Whether the model can be estimated on this data at all.
    criterion: verdict
    severity: high
    articles: [D 121(2)]
    finding:
      title: The model could not be fitted
      why: Without a fit there is no figure to validate, and none may be used.
      remedy: Remove the cause, by more data or a simpler model, and run the study again.
  replication:
    title: Replication of the owner's figures
    purpose: Whether the owner's figures follow from the stated data and method.
    criterion: verdict
    severity: high
    articles: [D 125, R 242(5)]
    finding:
      title: The owner's figures do not replicate
      why: >-
        A figure that an independent party cannot reproduce points to different data, a different
        method or an error, and cannot be relied on until the cause is known.
      remedy: Reconcile data and settings with the owner, and correct the model or its documentation.
