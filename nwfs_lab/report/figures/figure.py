"""A figure that is drawn only when it is needed, with the style, legend and labels that all figures share."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nwfs_lab.report.figures.fonts import fonts_for
from nwfs_lab.report.figures.ticks import part_ticks
from nwfs_lab.support import InputWarning, coded
from nwfs_lab.tables import file_kind, write_file

IMAGE_KINDS = ("png", "pdf", "svg")
INSTALL_A_FONT = "Install one that has them, such as Noto Sans for that script."
# Okabe and Ito's colours, then more. Markers and dashes tell the series apart without colour.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222", "#7B3294", "#8C564B", "#999999")
MARKERS = "osD^vP<X>*hp"
DASHES = ("-", "--", "-.", ":")
_STYLE = {
    "text.parse_math": False,  # a $ in a name is a dollar
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e8ec",
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


@dataclass
class Figure:
    """A figure's name, caption and size in inches, with the function that draws it."""

    name: str  # the stem of its files
    caption: str
    draw: Callable[[Any], None]  # takes a matplotlib figure
    width: float = 8.0
    height: float = 3.2

    def render(self, formats: Sequence[str] = ("png", "pdf")) -> list[bytes]:
        """Draw the figure, and return the bytes of a file in each format. Warn of characters that no font has."""
        import matplotlib
        import matplotlib.figure
        from matplotlib.text import Text

        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            figure = matplotlib.figure.Figure((self.width, self.height), layout="constrained")
            self.draw(figure)
            texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
            families, lacking = fonts_for(frozenset("".join(text.get_text() for text in texts)))
            if families:
                for text in texts:
                    text.set_fontfamily([*text.get_fontfamily(), *families])
            if lacking:
                problem = f'No installed font has "{"".join(sorted(lacking)[:10])}", so a figure shows boxes'
                warnings.warn(coded("font", f"{problem}. {INSTALL_A_FONT}"), InputWarning, stacklevel=2)
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            needs_new_layout = part_ticks(figure)
            if not needs_new_layout:
                figure.set_layout_engine("none")
            rendered = []
            for kind in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=kind, dpi=180, metadata={"CreationDate": None} if kind == "pdf" else None)
                figure.set_layout_engine("none")  # laying it out once is enough
                rendered.append(buffer.getvalue())
        return rendered

    def save(self, path: Path) -> None:
        """Write the figure to a file, in the format that its suffix names."""
        write_file(path, self.render([file_kind(path, IMAGE_KINDS)])[0])


def style(index: int) -> dict[str, Any]:
    """Return the colour, marker and dashes of the series with this number, as arguments for matplotlib."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index // len(COLOURS) % len(DASHES)],
    }


def legend(figure: Any, entries: Mapping[Any, Any]) -> None:
    """Add a legend at the right, and enlarge the figure if the legend is large.

    `entries` has what was drawn, by name. Given so, a name that starts with an underscore is shown like any other.
    """
    labels = [wrapped(name) for name in entries]
    columns = 1 + lines_in(labels) // 33
    longest = max((len(line) for label in labels for line in label.splitlines()), default=0)
    more_width = 0.07 * max(0, columns * (longest + 6) - 24)
    least_height = 0.4 + (0.15 * lines_in(labels) + 0.07 * len(labels)) / columns
    figure.set_size_inches(figure.get_figwidth() + more_width, max(figure.get_figheight(), least_height))
    figure.legend(list(entries.values()), labels, loc="outside right upper", ncols=columns)


def wrapped(name: str, width: int = 36) -> str:
    """Return a name on several lines. It is not cut, since any part may be what sets it apart from another."""
    lines = [""]
    for part in re.split(r"(?<=[( =])", name):
        if lines[-1] and len(lines[-1] + part.rstrip()) > width:
            lines.append("")
        lines[-1] += part
    # Only a single word of twice the width is broken within.
    return "\n".join(piece for line in lines for piece in textwrap.wrap(line, 2 * width))


def lines_in(labels: Iterable[str]) -> int:
    """Return the number of lines in all these labels together."""
    return sum(label.count("\n") + 1 for label in labels)


def shortened(name: str, max_length: int = 36) -> str:
    """Return a name with its middle replaced by "…" if it is longer than `max_length`."""
    return name if len(name) <= max_length else f"{name[: max_length // 2]}…{name[-(max_length // 2 - 1) :]}"


def plain_log(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    steps: tuple[int, ...]  # the multiples of each power of ten that get a label
    if high > 100 * low:
        steps = (1,)
    elif high > 5 * low:
        steps = (1, 2, 5)
    else:
        steps = tuple(range(1, 10))
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.10f}".rstrip("0").rstrip(".")))
    axis.set_minor_formatter(NullFormatter())
