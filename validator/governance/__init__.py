"""From evidence to judgement: outcomes, findings, the proposed opinion, legal coverage."""
