"""The figure that every plot returns. Import it through `canvas`, as matplotlib is optional."""

from __future__ import annotations

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_MISSING_GLYPHS = "Glyph .* missing|Matplotlib currently does not support"


class Picture(Figure):
    """A figure that a notebook shows by itself. A plain one needs pyplot to be set up first."""

    def svg(self) -> bytes:
        """Text stays text in the SVG, so the browser's fonts cover every script."""
        with rc_context({"svg.fonttype": "none"}):
            return self._rendered(format="svg", metadata=_NO_METADATA)

    def _repr_svg_(self) -> str:
        return self.svg().decode()

    def _repr_png_(self) -> bytes:
        """For the viewers and exporters that take no SVG."""
        return self._rendered(format="png")

    def _rendered(self, **options: Any) -> bytes:
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _MISSING_GLYPHS)
            self.savefig(buffer, **options)
        return buffer.getvalue()
