"""Data rules, the validation policy, regulatory parameters and the article map."""
