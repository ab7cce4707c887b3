"""The terms of the study as columns of a design matrix."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from validator.base.errors import NotApplicable
from validator.models.policy_lapse.experience import Experience
from validator.stats.additive import SmoothBasis
from validator.stats.arrays import Floats, Positions
from validator.stats.terms import Covariates

_MOST_COLUMNS = 1500


@dataclass(frozen=True)
class Block:
    """Columns of one term. Of a smooth's, all but the first are penalised."""

    term: str
    kind: str
    variables: tuple[str, ...]
    labels: list[str]
    build: Callable[[Covariates], Floats]
    # A linear term's column is divided by this.
    scale: float = 1.0
    level: str = ""


@dataclass(frozen=True)
class Formula:
    """`kept` are the columns that are not combinations of earlier ones; the intercept is first."""

    blocks: list[Block]
    kept: Positions

    @classmethod
    def of(cls, experience: Experience) -> tuple[Formula, Floats]:
        settings = experience.settings
        blocks = [Block("intercept", "intercept", (), [""], lambda rows: np.ones((rows.rows, 1)))]
        blocks += [
            _plain(experience, name)
            for name in (*settings.factors, *settings.indicators, *settings.linear)
        ]
        for name, smooth in settings.smooth.items():
            blocks += _smooths(
                experience, name, smooth.knots, smooth.by and settings.spelt(smooth.by)
            )
        for pair in settings.interactions:
            first, second = (_plain(experience, settings.spelt(name) or name) for name in pair)
            labels = [" × ".join(filter(None, (a, b))) for a in first.labels for b in second.labels]
            build = partial(_products, first, second)
            variables = (first.term, second.term)
            blocks.append(
                Block(
                    ":".join(variables),
                    "interaction",
                    variables,
                    labels,
                    build,
                    first.scale * second.scale,
                )
            )
        width = sum(len(block.labels) for block in blocks)
        if width > _MOST_COLUMNS:
            raise NotApplicable(
                f"The terms have {width:,} coefficients; the limit is {_MOST_COLUMNS:,}."
            )
        whole = cls(blocks, np.arange(width))
        design = whole.matrix(experience.covariates)
        kept = independent(design, whole.penalised)
        return replace(whole, kept=kept), design if len(kept) == width else design[:, kept]

    def matrix(self, rows: Covariates) -> Floats:
        design = np.hstack([block.build(rows) for block in self.blocks])
        return design if len(self.kept) == design.shape[1] else design[:, self.kept]

    def columns(self, block: Block) -> dict[int, int]:
        """The place in the design of each of the block's columns that was kept."""
        before = next(i for i, other in enumerate(self.blocks) if other is block)
        offset = sum(len(other.labels) for other in self.blocks[:before])
        return {
            int(c) - offset: i
            for i, c in enumerate(self.kept)
            if 0 <= c - offset < len(block.labels)
        }

    def places(self, wanted: Callable[[Block], bool]) -> Positions:
        return np.array(
            [p for b in self.blocks if wanted(b) for p in self.columns(b).values()], np.intp
        )

    def of_term(self, term: str) -> Positions:
        return self.places(lambda block: block.term == term)

    @property
    def penalties(self) -> list[Positions]:
        curved = (
            [p for c, p in self.columns(b).items() if c] for b in self.blocks if b.kind == "smooth"
        )
        return [np.array(places) for places in curved if places]

    @property
    def penalised(self) -> Positions:
        return np.concatenate([np.empty(0, np.intp), *self.penalties])

    @property
    def terms(self) -> list[str]:
        return list(dict.fromkeys(block.term for block in self.blocks[1:]))


def independent(design: Floats, exempt: Positions) -> Positions:
    """The columns that add to those before them. Those `exempt` are kept, and not compared with."""
    products = design.T @ design
    root, kept = np.zeros_like(products), []
    for i in range(len(products)):
        if i in exempt:
            kept.append(i)
            continue
        rest = products[i, i:] - root[:i, i] @ root[:i, i:]
        if rest[0] > 1e-10 * products[i, i]:
            root[i, i:] = rest / np.sqrt(rest[0])
            kept.append(i)
    return np.array(kept, np.intp)


def _plain(experience: Experience, name: str) -> Block:
    covariates = experience.covariates
    if name in covariates.levels:
        others = [
            i for i in range(len(covariates.levels[name])) if i != experience.references[name]
        ]
        labels = [covariates.levels[name][i] for i in others]
        return Block(
            name,
            "factor",
            (name,),
            labels,
            lambda rows: (rows.values[name][:, None] == others) * 1.0,
        )
    values, weights = covariates.values[name], experience.exposure
    centre = np.average(values, weights=weights)
    scale = (
        float(np.sqrt(np.average((values - centre) ** 2, weights=weights)))
        if np.ptp(values)
        else 1.0
    )
    return Block(
        name,
        "linear",
        (name,),
        [""],
        lambda rows: (rows.values[name][:, None] - centre) / scale,
        scale,
    )


def _products(first: Block, second: Block, rows: Covariates) -> Floats:
    return (first.build(rows)[:, :, None] * second.build(rows)[:, None, :]).reshape(rows.rows, -1)


def _smooths(experience: Experience, name: str, knots: int, by: str | None) -> list[Block]:
    covariates = experience.covariates
    values = covariates.values[name]
    if len(np.unique(values)) < 3:
        raise NotApplicable(f"A smooth needs three distinct values of {name}. Use it as a factor.")

    def block(code: int, level: str) -> Block:
        def inside(rows: Covariates) -> Floats:
            return (rows.values[by] == code) * 1.0 if by else np.ones(rows.rows)

        basis = SmoothBasis.of(values, experience.exposure * inside(covariates), knots)
        labels = [""] * len(basis.centre)
        return Block(
            name,
            "smooth",
            (name,),
            labels,
            lambda rows: basis.columns(rows.values[name]) * inside(rows)[:, None],
            level=level,
        )

    return [block(*level) for level in enumerate(covariates.levels[by] if by else [""])]
