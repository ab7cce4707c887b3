findings:
  internal.attribution: {owner: Finance, due: 2026-06-30}
