"""One dynamic fit and its bootstrap, against R's evgam and QRM where they are installed."""

from __future__ import annotations

import os
import resource
import tempfile
from pathlib import Path

import numpy as np
from mass_lapse_accuracy import peaks_of
from threadpoolctl import threadpool_limits

from validator.base.parallel import Workers
from validator.fixtures.simulate import biagini_panel
from validator.stats.peaks import PeaksFit, Severity
from validator.stats.peaks_bootstrap import bootstrap, stratify
from validator.stats.terms import Term

from measure import r_seconds, ratio, seconds, show

PEERS = {
    "evgam": ("evgam(list(y ~ size + time, ~ size + time), d, family = 'gpd')", 1 / 10),
    "QRM": (
        "gamGPDfit(d, 0, datvar = 'y', etaFrhs = ~ size + time, nuFrhs = ~ size + time, progress "
        "= FALSE)",
        1 / 40,
    ),
}


def main(scratch: Path) -> None:
    panel = biagini_panel(40)
    peaks = peaks_of(panel, panel.lapse_rate.quantile(0.3))
    linear = [Term(("size",)), Term(("year",))]
    ours = seconds(lambda: Severity.of(peaks, linear, linear), 10)
    fit = PeaksFit.of(peaks, linear, linear, linear)
    strata = stratify([panel.year.to_numpy(float), panel["size"].to_numpy()], peaks.exceeds)
    workers = Workers(os.cpu_count() or 1)
    refits = seconds(lambda: bootstrap(fit, strata, 1000, np.random.SeedSequence(1), workers), 1)
    show(
        "Peak memory of this process, MB",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
        600,
    )
    above = panel[peaks.exceeds]
    above.assign(y=peaks.excesses, time=(above.year - 2005) / 10).to_csv(scratch / "d.csv")
    for package, (call, target) in PEERS.items():
        if theirs := r_seconds(package, f"d <- read.csv('{scratch.as_posix()}/d.csv')", call):
            ratio(f"One fit to 28,000 exceedances / {package}", ours, theirs, target)
            if package == "evgam":
                ratio("1,000 bootstrap refits / one evgam fit", refits, theirs, 100)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        main(Path(folder))
