"""The catalogue of faults over many seeds, as the table of docs/evidence.md."""

from __future__ import annotations

from validator.base.parallel import Workers
from validator.selftest.catalogue import scores, share_right

from measure import show

# The tests were improved on seeds under 1,000, so these judge them afresh.
FAULTY, SOUND = range(1000, 1030), range(1000, 1150)

if __name__ == "__main__":
    with Workers.start(None) as workers:
        found = scores(FAULTY, SOUND, workers)
    print("| Area | Study or fault | Right | Grave findings of the other runs |\n|---|---|---|---|")
    for score in found:
        others = ", ".join(f"`{id.partition('.')[2]}` {n}" for id, n in score.instead.items())
        area, said = (
            (score.area, f"**Sound:** {score.description}")
            if score.sound
            else ("", score.description)
        )
        print(f"| {area} | {said} | {score.right} of {score.runs} | {others} |")
    show("Faulty runs in which the cause is missed", 1 - share_right(found, sound=False), 0.05)
    show("Sound runs with a medium or high finding", 1 - share_right(found, sound=True), 0.05)
