"""Figures that zoom, drawn by Plotly."""

import html
import math
from typing import Any

import numpy as np
import streamlit as st

from apps.reports.document import Figure, Series
from apps.reports.drawing import INK, LINE_WIDTHS, colour, points

_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}


def chart(figure: Figure, key: str, height: int = 400) -> None:
    st.plotly_chart(plotly_figure(figure), key=key, height=height, theme=None, config=_CONFIG)


def plotly_figure(figure: Figure) -> dict[str, Any]:
    traces = [_trace(series, colour(series, place)) for place, series in enumerate(figure.series)]
    if surface := figure.surface:
        grid = {"x": np.asarray(surface.x), "y": np.asarray(surface.y), "z": np.asarray(surface.z)}
        scale = {"colorscale": "RdBu", "reversescale": True, "zmid": 0}
        bar = {"title": {"text": _text(surface.label), "side": "right"}}
        traces.insert(0, {"type": "heatmap", "zsmooth": "best", "colorbar": bar, **grid, **scale})
    layout = {
        "template": {},
        "xaxis": _axis(figure.x_label, figure.log_x),
        "yaxis": _axis(figure.y_label, figure.log_y) | ({"scaleanchor": "x"} if figure.equal_axes else {}),
        "annotations": [
            {
                # Plotly places a note on a logarithmic axis by its exponent.
                "x": math.log10(label.x) if figure.log_x else label.x,
                "y": math.log10(label.y) if figure.log_y else label.y,
                "text": _text(label.text),
                "showarrow": False,
                "xanchor": "left",
                "yanchor": "bottom",
                "font": {"size": 11},
            }
            for label in figure.labels
        ],
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0},
        "margin": {"l": 50, "r": 10, "t": 28, "b": 45},
        "font": {"family": "Source Sans, sans-serif", "size": 13, "color": INK},
        "hovermode": "closest",
        "uirevision": figure.name,  # The user's zoom outlasts a redraw.
    }
    return {"data": traces or [{"type": "scatter"}], "layout": layout}


def _text(text: str) -> str:
    """Plotly reads a subset of HTML in its labels."""
    return html.escape(text, quote=False)


def _axis(label: str, logarithmic: bool) -> dict[str, Any]:
    style = {"gridcolor": "#e9ebed", "zerolinecolor": "#c9cdd1", "showline": True, "linecolor": "#6b7278"}
    axis = {"title": {"text": _text(label), "standoff": 8}, "automargin": True, "exponentformat": "power", **style}
    return axis | ({"type": "log", "minorloglabels": "complete"} if logarithmic else {})


def _trace(series: Series, shade: str) -> dict[str, Any]:
    x, y, upper = points(series)
    across = [_text(name) for name in x] if x.dtype.kind == "U" else x
    trace = {"type": "scatter", "x": across, "y": y, "name": _text(series.label), "showlegend": bool(series.label)}
    if series.style == "bars":
        return trace | {"type": "bar", "marker": {"color": shade}}
    if series.style == "band":
        outline = {"x": np.concatenate([x, x[::-1]]), "y": np.concatenate([y, upper[::-1]])}
        return trace | outline | {"mode": "none", "fill": "toself", "fillcolor": shade, "opacity": 0.18}
    if series.style == "points":
        return trace | {"mode": "markers", "marker": {"color": shade, "size": 9 if len(x) < 30 else 5}}
    line = {"color": shade, "width": 1.3 * LINE_WIDTHS[series.style]}
    mode = "lines+markers" if series.style == "line+points" else "lines"
    return trace | {"mode": mode, "line": line | {"dash": "dash" if series.style == "dashed" else "solid"}}
