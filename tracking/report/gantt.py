"""A result as a still picture: its schedule above its load, cash or purchases."""

import textwrap
import warnings
from io import BytesIO
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from problems.model.result import Result
from tracking.report.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    RED,
    Chart,
    Panel,
    chart_of,
    label_of,
    time_label,
)

_MOST_PANELS = 8
_MOST_NAMED_LANES = 64
_MOST_DECLINED_NAMED = 60

# Sizes in inches. The layout is worked out here, because matplotlib's own draws everything twice.
_WIDTH, _TOP, _BOTTOM, _RIGHT = 11.0, 0.55, 0.5, 0.3
_LANE, _MACHINE_LANE, _PANEL, _GAP, _LINE, _LETTER = 0.15, 0.4, 0.55, 0.28, 0.16, 0.07

_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": INK,
    "font.size": 8,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": INK,
    "ytick.color": INK,
    "grid.color": "#e6eaee",
}


class NotebookFigure(Figure):
    """A figure that a notebook shows even when pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(picture, format="png")
        return picture.getvalue()


def gantt_png(result: Result) -> bytes:
    return gantt_figure(result)._repr_png_()


def gantt_figure(result: Result) -> NotebookFigure:
    """The schedule and the objective's own chart, or the reason why there is no schedule."""
    with rc_context(_STYLE):  # type: ignore[arg-type]
        figure = NotebookFigure(figsize=(_WIDTH, 1.5), dpi=120, facecolor="white")
        FigureCanvasAgg(figure)
        if result.value is None:
            reason = textwrap.fill(_short(str(result), 600), 130)
            figure.text(0.03, 0.5, reason, fontsize=10, va="center")
        else:
            _draw(figure, chart_of(result, _MOST_PANELS), _short(str(result), 120))
            figure.axes[-1].set_xlabel(time_label(result))
    return figure


def _draw(figure: Figure, chart: Chart, title: str) -> None:
    names = [_short(lane, 40) for lane in chart.lanes]
    if len(names) > _MOST_NAMED_LANES:
        names = []
    lane = _MACHINE_LANE if chart.by_machine else _LANE
    heights = [min(max(lane * len(chart.lanes), 1.0), 11.0 if names else 6.0)]
    heights += [_PANEL * (2.5 if panel.money else 1) for panel in chart.panels]
    notes = _notes(chart)
    total = _TOP + sum(heights) + _GAP * len(chart.panels) + _BOTTOM + _LINE * len(notes)
    figure.set_size_inches(_WIDTH, total)
    left = max(0.8, 0.2 + _LETTER * max(map(len, names), default=0))
    width, top = _WIDTH - left - _RIGHT, total - _TOP
    for height in heights:
        place = left / _WIDTH, (top - height) / total, width / _WIDTH, height / total
        axes = figure.add_axes(place, sharex=next(iter(figure.axes), None))
        axes.grid(axis="x")
        if chart.deadline is not None:
            axes.axvline(chart.deadline, color=INK, linewidth=0.8, linestyle=":")
        top -= height + _GAP
    for axes in figure.axes[:-1]:
        axes.tick_params(labelbottom=False)
    bars, *below = figure.axes
    bars.set_xlim(-0.008 * chart.end, 1.02 * chart.end)
    bars.xaxis.set_major_locator(MaxNLocator(12, integer=chart.end >= 4, steps=[1, 2, 5, 10]))
    bars.set_title(title, loc="left", fontsize=11, fontweight="bold", y=1, pad=14)
    _draw_bars(bars, chart, names)
    if chart.by_machine and names:
        _name_bars(bars, chart, width)
    for axes, panel in zip(below, chart.panels, strict=True):
        _draw_panel(axes, panel)
    figure.text(left / _WIDTH, 0.1 / total, "\n".join(notes), va="bottom")


def _draw_bars(axes: Axes, chart: Chart, names: list[str]) -> None:
    boxes = [
        [(start, lane - 0.36), (finish, lane - 0.36), (finish, lane + 0.36), (start, lane + 0.36)]
        for _, lane, start, finish in chart.bars
    ]
    colours = [BLUE, PALE_BLUE] if chart.by_machine else [BLUE]
    # An outline keeps a bar in sight when it is thinner than a pixel.
    axes.add_collection(PolyCollection(boxes, color=colours, linewidth=0.4))
    moments = [(bar.start, bar.lane) for bar in chart.bars if bar.start == bar.finish]
    if moments:
        times, lanes = zip(*moments, strict=True)
        axes.scatter(times, lanes, s=14, marker="D", color=INK, linewidth=0)
    margin = max(0.7, len(chart.lanes) / 100)
    axes.set_ylim(len(chart.lanes) - 1 + margin, -margin)
    axes.set_yticks(range(len(names)), names)
    axes.tick_params(axis="y", length=0)
    if not names:
        kind = "machines" if chart.by_machine else "activities, by start"
        axes.set_ylabel(f"{len(chart.lanes):,} {kind}")
    if chart.deadline is not None:
        place = axes.get_xaxis_transform()
        axes.text(chart.deadline, 1, "deadline ", transform=place, ha="right", va="top")


def _name_bars(axes: Axes, chart: Chart, inches: float) -> None:
    for number, bar in enumerate(chart.bars):
        room = int((bar.finish - bar.start) / chart.end * inches / _LETTER)
        if room >= min(len(bar.label), 8):
            middle, colour = (bar.start + bar.finish) / 2, INK if number % 2 else "white"
            name = _short(bar.label, room)
            axes.text(middle, bar.lane, name, ha="center", va="center", size=7, color=colour)


def _draw_panel(axes: Axes, panel: Panel) -> None:
    times, values = panel.steps
    within = panel.within
    colour, stress = (GREEN, RED) if panel.money else (PALE_BLUE, ORANGE)
    axes.fill_between(times, within, step="post", color=colour, linewidth=0)
    axes.fill_between(times, within, values, step="post", color=stress, linewidth=0)
    if panel.used:
        axes.step(*panel.used, where="post", color=BLUE, linewidth=0.9, label="used")
    for name, level, line in (("capacity", panel.capacity, RED), ("norm", panel.norm, INK)):
        if level is not None:
            label = f"{name} {level:,.10g}"
            axes.axhline(level, color=line, linewidth=0.8, linestyle="--", label=label)
    axes.set_title(_short(panel.title, 80), loc="left", fontsize=9, y=1, pad=3)
    axes.yaxis.set_major_locator(MaxNLocator(4 if panel.money else 3, integer=True, min_n_ticks=1))
    axes.set_ylim(bottom=1.08 * min(0, *values))
    if axes.get_legend_handles_labels()[0]:
        above: dict[str, Any] = {"bbox_to_anchor": (1, 1), "borderaxespad": 0, "borderpad": 0.1}
        axes.legend(loc="lower right", ncols=3, frameon=False, **above)


def _notes(chart: Chart) -> list[str]:
    if chart.left_out:
        return [f"{chart.left_out:,} less busy resources are not shown."]
    if not chart.by_machine:
        return []
    if not chart.declined:
        return ["No job is declined."]
    names = [_short(label_of(job), 32) for job in chart.declined[:_MOST_DECLINED_NAMED]]
    if more := len(chart.declined) - len(names):
        names.append(f"and {more:,} more")
    heading = f"Declined ({len(chart.declined):,}), the most profitable first"
    return textwrap.wrap(f"{heading}: {', '.join(names)}", 135)


def _short(text: str, length: int) -> str:
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return line if len(line) <= length else f"{line[: length - 1]}…"
