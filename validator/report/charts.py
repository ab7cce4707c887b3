"""Charts as inline SVG with real text, in a palette that survives greyscale."""

from __future__ import annotations

import functools
import io
import logging
import math
import re
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib import colors, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from validator.base import text
from validator.base.exhibits import Axis, Chart, Panel, Series
from validator.base.results import Branding
from validator.report.fonts import FALLBACK, FAMILY, face_file

# Inches: the text width of the page, and a row of panels by the number in it.
_WIDTH = 6.6
_HEIGHTS = {1: 2.5, 2: 2.1, 3: 1.65}
_INK, _GREY, _GRID = "#22272e", "#7a828c", "#e3e6ea"
_DASHES: dict[str, Any] = {
    "primary": "-",
    "secondary": "-",
    "accent": (0, (5, 2)),
    "muted": (0, (2, 2)),
}
_MARKERS = {"primary": "o", "secondary": "s", "accent": "D", "muted": "^"}
_STYLE: Any = {
    "font.family": [FAMILY, FALLBACK], "font.size": 8.5, "text.color": _INK,
    "text.parse_math": False, "svg.fonttype": "none", "axes.titlesize": 9,
    "axes.titlelocation": "left", "axes.titleweight": "semibold", "axes.labelcolor": _INK,
    "axes.edgecolor": _GREY, "axes.linewidth": 0.6, "axes.spines.top": False,
    "axes.spines.right": False, "axes.axisbelow": True, "grid.color": _GRID, "grid.linewidth": 0.6,
    "xtick.color": _GREY, "ytick.color": _GREY, "xtick.labelcolor": _INK, "ytick.labelcolor": _INK,
    "xtick.major.size": 2.5, "ytick.left": False, "legend.frameon": False,
    "legend.fontsize": 8.5, "lines.linewidth": 1.3,
}  # fmt: skip


def chart_svg(chart: Chart, branding: Branding, anchor: str) -> Markup:
    """`anchor` keeps the ids of one chart apart from those of the others on the page."""
    _register_fonts()
    lighter = 0.45 * np.array(colors.to_rgb(branding.primary_colour)) + [0.45, 0.52, 0.55]
    palette = {
        "primary": branding.primary_colour,
        "secondary": colors.to_hex(tuple(lighter)),
        "accent": branding.accent_colour,
        "muted": _GREY,
    }
    across = min(chart.panels_per_row, len(chart.panels), 3)
    down = math.ceil(len(chart.panels) / across)
    with mpl.rc_context(), warnings.catch_warnings():
        # The user's own matplotlibrc must not change a report. Text is laid out by the viewer,
        # so a letter that matplotlib cannot measure is still shown.
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | {"svg.hashsalt": anchor})
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(_WIDTH, down * _height(chart, across)), layout="constrained")
        for position, panel in enumerate(chart.panels, 1):
            _draw(figure.add_subplot(down, across, position), panel, palette, across)
        _legends(figure, chart, across)
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(svg := io.StringIO(), format="svg", metadata=blank, transparent=True)
    return Markup(_inline(svg.getvalue()))


@functools.cache
def _register_fonts() -> None:
    # The fallback font has no semibold face, which matplotlib would remark on.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    for face in ("Regular", "Semibold"):
        font_manager.fontManager.addfont(face_file(face))


def _height(chart: Chart, across: int) -> float:
    rows = max(len(panel.y.categories) for panel in chart.panels)
    return 0.85 + 0.2 * max(rows, 4) if rows else _HEIGHTS[across]


def _inline(svg: str) -> str:
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = _without_bare_groups(re.sub(r'<g id="[\w.]+_\d+"', "<g", svg))
    return re.sub(r'(?<=[ "])(-?\d+\.\d\d)\d{3,}(?=[ "\n])(?![^<>]*</text>)', r"\1", svg)


def _without_bare_groups(svg: str) -> str:
    """They are half of all elements, and each costs time in the PDF."""
    bare: list[bool] = []

    def kept(tag: re.Match[str]) -> str:
        if tag[0] == "</g>":
            return "" if bare.pop() else tag[0]
        if not tag[0].endswith("/>"):
            bare.append(tag[0] == "<g>")
        return "" if tag[0] in ("<g>", "<g/>") else tag[0]

    return re.sub(r">\s*\n\s*<", "><", re.sub(r"</?g\b[^>]*>", kept, svg))


def _draw(axes: Axes, panel: Panel, palette: dict[str, str], across: int) -> None:
    for series in panel.series:
        _mark(axes, series, palette[series.tone])
    # Greek and Cyrillic run wider, and names along the vertical axis take room.
    line = (96 if panel.title.isascii() else 76) // across - 10 * bool(panel.y.categories)
    axes.set_title(textwrap.fill(text.clipped(panel.title, 2 * line - 8), line))
    for name, axis in (("x", panel.x), ("y", panel.y)):
        if axis.log:
            axes.set(**{f"{name}scale": "log"})
        if axis.limits:
            axes.set(**{f"{name}lim": axis.limits})
        axes.set(
            **{
                f"{name}label": textwrap.fill(
                    text.clipped(axis.label, 70), 96 // across if name == "x" else 34
                )
            }
        )
    _ticks(axes.xaxis, panel.x, 66 // across)
    _ticks(axes.yaxis, panel.y, 0)
    if panel.y.categories:
        axes.set_ylim(len(panel.y.categories) - 0.5, -0.5)
    axes.grid(axis="x" if panel.y.categories else "y")


def _mark(axes: Axes, series: Series, colour: str) -> None:
    x, y, low, high = (np.array(v, float) for v in (series.x, series.y, series.low, series.high))
    look: dict[str, Any] = {"color": colour, "label": text.clipped(series.label, 50)}
    dashes, marker = _DASHES[series.tone], _MARKERS[series.tone]
    size = 3.6 if len(y) <= 60 else 2.2
    match series.mark:
        case "line" | "steps":
            style = "steps-post" if series.mark == "steps" else "default"
            axes.plot(x, y, linestyle=dashes, drawstyle=style, **look)
        case "points":
            axes.plot(x, y, marker, markersize=size, markeredgewidth=0, zorder=3, **look)
            for name, *place in zip(series.names, x, y, strict=False):
                axes.annotate(name, (place[0], place[1]), (3, 3), textcoords="offset points")
        case "blocks":
            axes.use_sticky_edges = False
            axes.barh(y, high - low, 0.65, low, **look)
        case "bars":
            axes.bar(x, y, width=0.7 * np.diff(np.unique(x)).min(initial=1), **look)
        case "histogram":
            axes.stairs(y, x, fill=True, **look)
        case "band":
            axes.fill_between(x, low, high, alpha=0.35, linewidth=0, **look)
        case "intervals" | "spans":
            if series.mark == "intervals":
                axes.vlines(x, low, high, linewidth=1.4, color=colour)
            else:
                axes.hlines(y, low, high, linewidth=2, color=colour)
            if len(y):
                axes.plot(x, y, marker, markersize=size + 1.4, markeredgewidth=0, zorder=3, **look)
        case "levels" | "marks":
            line, places = (axes.axhline, y) if series.mark == "levels" else (axes.axvline, x)
            for place in places[np.isfinite(places)]:
                line(place, linestyle=dashes, linewidth=0.9, **look)
                look["label"] = ""


def _ticks(scale: Any, axis: Axis, letters: int) -> None:
    """`letters` is how many fit along a horizontal axis; 0 for a vertical one."""
    if axis.categories:
        names = [_abridged(name, 18 if letters else 48) for name in axis.categories]
        fit = max(2, int(1.3 * letters) // (max(map(len, names)) + 2)) if letters else len(names)
        if fit < len(names) <= 8 and max(map(len, names)) > 8:
            scale.set_ticks(range(len(names)), names, rotation=25, ha="right")
            return
        step = math.ceil(len(names) / fit)
        places = range((len(names) - 1) % step, len(names), step)
        scale.set_ticks(places, [names[place] for place in places])
        return
    low, high = sorted(scale.get_view_interval())
    if axis.log:
        scale.set_minor_locator(ticker.NullLocator())
    if axis.log and (decades := math.log10(high / low)) > 0.6:
        steps = (1,) if decades > 2.2 else (1, 2, 5) if decades > 0.9 else (1, 1.5, 2, 3, 5, 7)
        scale.set_major_locator(ticker.LogLocator(subs=steps, numticks=8 if decades > 2.2 else 30))
    else:
        room = max(3, min(8, letters // 6)) if letters else 5
        whole = axis.style == "integer"
        scale.set_major_locator(ticker.MaxNLocator(room, steps=[1, 2, 5, 10], integer=whole))
    scale.set_major_formatter(lambda value, _: _tick(value, axis.style, max(-low, high)))


def _abridged(name: str, letters: int) -> str:
    """With both ends, since long names often differ only in the last."""
    half = letters // 2
    return name if len(name) <= letters else f"{name[:half]}…{name[1 - half :]}"


def _tick(value: float, style: str, largest: float) -> str:
    if style == "percent":
        return text.level(value)
    for size, letter in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if largest >= 1e5 and abs(value) >= size:
            return text.exact(value / size, 4) + letter
    return text.exact(round(float(value), 12), 6)


def _legends(figure: Figure, chart: Chart, across: int) -> None:
    """One legend below the chart, unless the same mark means different things in two panels."""
    meanings = {(s.mark, s.tone, s.label) for p in chart.panels for s in p.series if s.label}
    if len({meaning[:2] for meaning in meanings}) < len(meanings):
        for axes in figure.axes:
            if axes.get_legend_handles_labels()[1]:
                place = (0.5, -0.3)
                axes.legend(
                    loc="upper center",
                    bbox_to_anchor=place,
                    ncols=2,
                    columnspacing=1,
                    handlelength=1.4,
                )
        return
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        fit = max(1, 100 // (max(map(len, entries)) + 6)) if sum(map(len, entries)) > 75 else 6
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=fit)
