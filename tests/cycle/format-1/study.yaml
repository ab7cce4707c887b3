# A run stored in format 1, on simulated data. Never edit this folder: every release must open it.
format: 1
undertaking: {name: Test Insurance, currency: EUR}
valuation_date: 2025-12-31
findings: findings.yaml
data:
  history: {source: history.csv, simulated: true}
models:
  internal:
    kind: model_output
    backtest: {data: history, period: month, realised: loss, level: 0.95}
    attribution: {data: history, period: month, risks: [market, life], total: loss}
capital: {market: 60, life: 40, own_funds: {tier1: 150}, mcr: 25}
orsa:
  plan: {years: 1, profit: 5}
  scenarios:
    shock: {loss: 30, tail_factor: 1.1}
