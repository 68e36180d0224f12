"""Figures that zoom, drawn by ECharts, which redraws in place: a live trace or a moved slider does not flicker."""

import math
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from apps.reports.document import Figure, Series, Surface
from apps.reports.drawing import INK, LINE_WIDTHS, colour, is_counted, points
from models.arrays import Array

_GREY = "#6b7278"
_LEFT_PX, _RIGHT_PX, _TOP_PX, _BOTTOM_PX = 58, 16, 50, 46
_TOOLBOX_PX = 60
_CHART_WIDTHS_PX = (240, 300, 350, 400, 460, 540, 640, 800, 1000)
_SURFACE_COLOURS = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")


def chart(figure: Figure, key: str, height: int = 400) -> None:
    st.echarts_chart(chart_options(figure, height), key=key, height=height, theme=None)


def chart_options(figure: Figure, height: int) -> dict[str, Any]:
    shades = [colour(series, place) for place, series in enumerate(figure.series)]
    curves = [_outline(series) for series in figure.series]
    named = any(x.dtype.kind == "U" for x, _ in curves)
    options: dict[str, Any] = {
        "animation": False,
        "textStyle": {"fontFamily": "Source Sans, sans-serif", "color": INK},
        "grid": {"left": _LEFT_PX, "right": _RIGHT_PX, "top": _TOP_PX, "bottom": _BOTTOM_PX},
        "xAxis": [_axis(figure.x_label, "category" if named else "log" if figure.log_x else "value", 28)],
        "yAxis": [_axis(figure.y_label, "log" if figure.log_y else "value", 42)],
        "dataset": [{"source": pd.DataFrame({"x": x, "y": y})} for x, y in curves],
        "series": [_series(series, shades[place], place) for place, series in enumerate(figure.series)],
        "legend": _legend(figure),
        "toolbox": {
            "top": 0,
            "right": 4,
            "padding": 4,
            "itemSize": 14,
            "feature": {"dataZoom": {"filterMode": "none"}},
        },
        # Values are read off the axes. A tooltip box would be HTML, with the user's names in it.
        "tooltip": {"trigger": "item", "showContent": False, "axisPointer": {"type": "cross"}},
    }
    if named:
        _add_numbered_axis(options, curves)
    elif curves:
        _fit_axis(options["xAxis"][0], np.concatenate([x for x, _ in curves]), from_zero=False)
        options["xAxis"][0]["minInterval"] = int(all(map(is_counted, figure.series)))
    if curves:
        _fit_axis(options["yAxis"][0], np.concatenate([y for _, y in curves]), from_zero=True)
    if any(series.style == "bars" for series in figure.series):
        options["yAxis"][0]["scale"] = False  # A bar's length is its value.
    if figure.labels:
        notes = [{"name": label.text, "value": [float(label.x), float(label.y)]} for label in figure.labels]
        style = {"show": True, "formatter": "{b}", "position": [4, -14], "fontSize": 11, "color": INK}
        options["series"].append({"type": "scatter", "data": notes, "symbolSize": 0.1, "label": style, "silent": True})
    if figure.surface:
        _add_surface(options, figure.surface)
    if figure.equal_axes:
        _make_axes_equal(options, figure, curves, height)
    else:
        options["media"] = [_at_width(width, top=_below_legend(figure, width)) for width in _CHART_WIDTHS_PX]
    return options


def _outline(series: Series) -> tuple[Any, Array]:
    x, y, upper = points(series)
    if series.style == "band":  # Out along one edge and back along the other: the area under that is the band.
        whole = np.isfinite(x + y + upper)
        x, y = np.concatenate([x[whole], x[whole][::-1]]), np.concatenate([y[whole], upper[whole][::-1]])
        x, y = np.append(x, x[:1]), np.append(y, y[:1])
    return x, np.where(np.isfinite(y), y, np.nan)


def _axis(label: str, kind: str, gap: int) -> dict[str, Any]:
    return {
        "type": kind,
        "name": label,
        "nameLocation": "middle",
        "nameGap": gap,
        "nameTextStyle": {"fontSize": 13, "color": INK},
        "axisLine": {"show": True, "onZero": False, "lineStyle": {"color": _GREY}},
        # With no separator of thousands, which half of our users would read as a decimal comma. Streamlit's own
        # "plain" prints 500 as 499.99999999999994.
        "axisLabel": {"hideOverlap": True, "color": INK, "formatter": "{value}" if kind == "category" else "%.12g"},
        "splitLine": {"lineStyle": {"color": "#e9ebed"}},
    }


def _fit_axis(axis: dict[str, Any], values: Any, *, from_zero: bool) -> None:
    if axis["type"] == "log" and len(positive := values[values > 0]):
        decades = range(math.floor(math.log10(positive.min())), math.ceil(math.log10(positive.max())) + 1)
        ticks = [float(f"{digit}e{decade}") for decade in decades for digit in (1, 2, 5)]
        axis["min"] = max(tick for tick in ticks if tick <= positive.min() * 1.001)
        axis["max"] = min(tick for tick in ticks if tick >= positive.max() * 0.999)
        axis["axisLabel"]["customValues"] = ticks if len(decades) < 6 else ticks[::3]
    elif len(finite := values[np.isfinite(values)]):
        axis["scale"] = not from_zero or bool(finite.min() > 0.5 * finite.max() > 0)


def _add_numbered_axis(options: dict[str, Any], curves: list[tuple[Any, Array]]) -> None:
    """Beside named bars, a curve such as a limit counts the names from 0, as it does in print."""
    names = {name for x, _ in curves if x.dtype.kind == "U" for name in x}
    options["xAxis"][0]["axisLabel"] |= {"interval": 0, "rotate": 25 if sum(map(len, names)) > 50 else 0}
    options["xAxis"].append({"type": "value", "min": -0.5, "max": len(names) - 0.5, "show": False})
    for series, (x, _) in zip(options["series"], curves, strict=True):
        series["xAxisIndex"] = int(x.dtype.kind != "U")


def _series(series: Series, shade: str, place: int) -> dict[str, Any]:
    drawn = {"datasetIndex": place, "encode": {"x": "x", "y": "y"}, "color": shade, "silent": True}
    drawn |= {"name": series.label} if series.label else {}
    if series.style == "bars":
        return drawn | {"type": "bar", "barMaxWidth": 60}
    if series.style == "points":
        return drawn | {"type": "scatter", "symbolSize": 9 if np.size(series.y) < 30 else 5, "z": 3}
    drawn |= {"type": "line", "symbol": "circle", "symbolSize": 5, "showSymbol": series.style == "line+points"}
    if series.style == "band":
        return drawn | {"lineStyle": {"width": 0}, "areaStyle": {"opacity": 0.18}, "itemStyle": {"opacity": 0.25}}
    pattern = "dashed" if series.style == "dashed" else "solid"
    return drawn | {"lineStyle": {"width": 1.3 * LINE_WIDTHS[series.style], "type": pattern}}


def _legend(figure: Figure) -> dict[str, Any]:
    icons = {"bars": "rect", "band": "rect", "points": "circle", "dashed": "path://M0 0h7v2h-7zM11 0h7v2h-7z"}
    entries = [
        {"name": series.label, "icon": icons.get(series.style, "path://M0 0h18v2h-18z")}
        for series in figure.series
        if series.label
    ]
    place = {"top": 0, "left": 0, "right": _TOOLBOX_PX, "itemWidth": 16, "itemHeight": 9, "itemGap": 8}
    return {"data": entries, "textStyle": {"color": INK}, **place}


def _below_legend(figure: Figure, width: int) -> int:
    """Where the plot can begin, since ECharts lets a legend that wraps run into it."""
    rows, used = 1, 0.0
    for length in (30 + 6.2 * len(label) for label in dict.fromkeys(s.label for s in figure.series if s.label)):
        rows, used = (rows + 1, length) if used and used + length > width - _TOOLBOX_PX else (rows, used + length)
    return 16 + 20 * rows


def _at_width(least: int, **grid: float) -> dict[str, Any]:
    return {"query": {"minWidth": least}, "option": {"grid": grid}}


def _add_surface(options: dict[str, Any], surface: Surface) -> None:
    """A heat map needs axes of categories; these lie hidden behind the true ones."""
    z = np.asarray(surface.z, dtype=np.float64)
    rows, columns = np.indices(z.shape)
    options["dataset"].append({"source": pd.DataFrame({"x": columns.ravel(), "y": rows.ravel(), "z": z.ravel()})})
    for axis, count in (("xAxis", z.shape[1]), ("yAxis", z.shape[0])):
        options[axis].append({"type": "category", "data": list(range(count)), "show": False})
    hidden = {"xAxisIndex": 1, "yAxisIndex": 1, "datasetIndex": len(options["dataset"]) - 1}
    options["series"].append({"type": "heatmap", "z": 1, "silent": True, **hidden})
    reach = float(np.nanmax(np.abs(z))) or 1.0
    options["visualMap"] = {
        **{"min": -reach, "max": reach, "seriesIndex": len(options["series"]) - 1, "dimension": 2},
        **{"orient": "horizontal", "top": 20, "left": "center", "itemWidth": 10, "itemHeight": 90},
        "text": [f"{reach:.2g}", f"{surface.label}  {-reach:.2g}"],
        "inRange": {"color": list(_SURFACE_COLOURS)},
    }


def _make_axes_equal(options: dict[str, Any], figure: Figure, curves: list[tuple[Any, Array]], height: int) -> None:
    """ECharts has no fixed aspect, so the plot gets a size in pixels for each width of the page."""
    drawn = [(figure.surface.x, figure.surface.y)] if figure.surface else curves
    if not drawn:
        return
    ends = [(float(np.nanmin(v)), float(np.nanmax(v))) for v in map(np.concatenate, zip(*drawn, strict=True))]
    margin = 0.0 if figure.surface else 0.07 * max(high - low for low, high in ends) or 1.0
    for axis, (low, high) in zip(("xAxis", "yAxis"), ends, strict=True):
        options[axis][0] |= {"min": low - margin, "max": high + margin}
        options[axis][0]["axisLabel"] |= {"showMinLabel": not margin, "showMaxLabel": False}
    across, up = (high - low + 2 * margin for low, high in ends)
    options["grid"]["outerBoundsMode"] = "none"
    options["media"] = []
    for width in _CHART_WIDTHS_PX:
        scale = min((width - _LEFT_PX - _RIGHT_PX) / across, (height - _TOP_PX - _BOTTOM_PX) / up)
        options["media"].append(_at_width(width, left=_LEFT_PX, top=_TOP_PX, width=scale * across, height=scale * up))
