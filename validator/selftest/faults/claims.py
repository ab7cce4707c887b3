"""Faults in a model of large claims."""

import numpy as np

from validator.fixtures.simulate import censored_claims, claims_development
from validator.selftest.trial import Area, Case

_MODEL = {"kind": "large_claims", "splice_at": 500_000, "bootstrap": 0}


def _sound(case: Case) -> None:
    case.t = censored_claims(seed=case.seed(), informative=True)
    case.model = _MODEL | {"amount": "paid", "upper": "incurred", "ultimate": "final"}


AREA = Area("large_claims", "837 claims, 60% open, with a tail index of 0.44", _sound)


@AREA.fault("The owner treats open claims as closed", "m.replication:Value at risk")
def _as_closed(case: Case) -> None:
    owner = Case(case.rng, {"t": case.t[["paid"]]}, _MODEL | {"amount": "paid"})
    case.model["reported"] = {"value_at_risk": owner.run().models["m"].figures["value_at_risk"]}


@AREA.fault("The owner's ultimates have a tail half as heavy", "m.ultimates")
def _light(case: Case) -> None:
    case.t["final"] = np.minimum(case.t.final, np.sqrt(case.t.final * 500_000))


@AREA.fault("Informative censoring is taken as random", "m.random_censoring")
def _informative(case: Case) -> None:
    case.model["bounds"] = "none"


@AREA.fault("Incurreds that are often too low are taken as upper bounds", "m.bounds")
def _under_reserved(case: Case) -> None:
    case.t = claims_development(seed=case.seed(), last_year=2025)
    case.model = _MODEL | {"development": {}, "bounds": "incurred"}


@AREA.fault("The tail starts in the body, at 100,000", "m.splice_fit", "m.splice_stability")
def _too_low(case: Case) -> None:
    case.model["splice_at"] = 100_000


@AREA.fault("The tail starts too high, at 1,500,000", "m.closed_in_tail", "m.fit")
def _too_high(case: Case) -> None:
    case.model["splice_at"] = 1_500_000


@AREA.fault("Incurred is the reserve alone, without what was paid", "t.m.upper*")
def _reserve(case: Case) -> None:
    case.t["incurred"] -= case.t.paid * case.t.open
