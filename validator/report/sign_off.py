"""Who has signed a report, and whether it is still a draft."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from validator.base import text
from validator.base.results import Results, SignOff
from validator.report.document import Section


@dataclass(frozen=True)
class Signing:
    roles: list[str]
    signed: list[SignOff]

    @classmethod
    def of(cls, results: Results, report: str, sign_offs: Sequence[SignOff]) -> Signing:
        roles = results.policy["sign_off"]
        elsewhere = {role for others in roles.values() for role in others} - set(roles[report])
        return cls(roles[report], [entry for entry in sign_offs if entry.role not in elsewhere])

    @property
    def missing(self) -> list[str]:
        return [role for role in self.roles if all(entry.role != role for entry in self.signed)]

    @property
    def note(self) -> str:
        who = text.listing(f"the {text.words(role)}" for role in self.missing or self.roles)
        return f"A draft until signed by {who}." if self.missing else f"Signed by {who}."

    def write(self, section: Section) -> None:
        rows = [[entry.role, entry.name, text.long_date(entry.date)] for entry in self.signed]
        rows += [[role, "Not yet signed", ""] for role in self.missing]
        section.add(
            "signatures",
            rows=[[text.sentence_case(text.words(role)), *rest] for role, *rest in rows],
            digest=self.signed[0].digest if self.signed else "",
        )
