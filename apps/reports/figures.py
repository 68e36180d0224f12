"""Figures for print, drawn by matplotlib."""

import io
import threading
import warnings

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from apps.reports.document import Figure, Series
from apps.reports.drawing import INK, LINE_WIDTHS, colour, is_counted, points

_STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # A $ in a specimen's name is text.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#6b7278",
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e6e8",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "svg.hashsalt": "timberlab",
}
_drawing = threading.Lock()  # matplotlib's settings are global, and the dashboard has a thread for each browser.


def draw(figure: Figure, *formats: str) -> list[bytes]:
    """The figure as a file of each format, ``"svg"`` or ``"png"``."""
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        canvas = Canvas(figsize=(7.0, 3.6), layout="constrained")
        _fill(canvas, figure)
        files = []
        for kind in formats:
            buffer = io.BytesIO()
            metadata = {"Date": None, "Creator": None, "Type": None} if kind == "svg" else {"Software": None}
            canvas.savefig(buffer, format=kind, dpi=150, metadata=metadata)
            files.append(buffer.getvalue())
        return files


def _fill(canvas: Canvas, figure: Figure) -> None:
    axes = canvas.subplots()
    if surface := figure.surface:
        z = np.asarray(surface.z, dtype=np.float64)
        reach = float(np.nanmax(np.abs(z))) or 1.0
        filled = axes.contourf(surface.x, surface.y, z, levels=np.linspace(-reach, reach, 22), cmap="RdBu_r")
        canvas.colorbar(filled, label=surface.label, ticks=[-reach, 0, reach], format="%.2g", shrink=0.8)
    else:
        axes.grid(True)
    bars = [series for series in figure.series if series.style == "bars"]
    for place, series in enumerate(figure.series):
        if series.style == "bars":
            _bars(axes, series, colour(series, place), bars)
        else:
            _curve(axes, series, colour(series, place))
    for label in figure.labels:
        axes.annotate(label.text, (label.x, label.y), xytext=(3, 3), textcoords="offset points", fontsize=7.5)
    axes.set(xlabel=figure.x_label, ylabel=figure.y_label)
    for logarithmic, set_scale, axis in (
        (figure.log_x, axes.set_xscale, axes.xaxis),
        (figure.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:
            set_scale("log")
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 2000 * low else (1,)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    if not figure.log_x and figure.series and all(is_counted(series) for series in figure.series):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if figure.equal_axes:
        axes.set_aspect("equal")
    if names := axes.get_legend_handles_labels()[1]:
        columns = max(1, min(4, 100 // (max(map(len, names)) + 8)))
        canvas.legend(loc="outside lower center", ncols=columns, fontsize=8)


def _curve(axes: Axes, series: Series, shade: str) -> None:
    x, y, upper = points(series)
    label = series.label or None
    if series.style == "band":
        axes.fill_between(x, y, upper, color=shade, alpha=0.18, linewidth=0, label=label)
    elif series.style == "points":
        axes.plot(x, y, "o", color=shade, markersize=5.5 if len(x) < 30 else 2.8, label=label, zorder=3)
    else:
        pattern = {"dashed": "--", "line+points": "o-"}.get(series.style, "-")
        axes.plot(x, y, pattern, color=shade, linewidth=LINE_WIDTHS[series.style], markersize=3, label=label)


def _bars(axes: Axes, series: Series, shade: str, group: list[Series]) -> None:
    x, y, _ = points(series)
    if x.dtype.kind == "U":
        axes.xaxis.update_units(x)
        if sum(map(len, x)) > 80:
            axes.tick_params(axis="x", labelrotation=30, labelrotation_mode="xtick")
        x = np.asarray(axes.xaxis.convert_units(x))
    width = 0.8 * (np.diff(np.unique(x)).min() if len(np.unique(x)) > 1 else 1.0) / len(group)
    shift = (group.index(series) - (len(group) - 1) / 2) * width
    axes.bar(x + shift, y, width, color=shade, label=series.label or None)
