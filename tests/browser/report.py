"""A report as students write them: their own names throughout, one screenshot and one matrix by hand."""

import io
import json
import random

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont

from tests.world import RIGHT

ANSWERS = {name: np.round(value, 4) + 0.0 for name, value in json.loads(RIGHT).items()}


def printout(label, value):
    """As MATLAB's Command Window shows it."""
    rows = ("".join(f"{entry:10.4f}" for entry in row) for row in np.atleast_2d(value))
    return f"{label} =\n\n" + "\n".join(rows) + "\n"


def _font(family, size):
    return ImageFont.truetype(font_manager.findfont(font_manager.FontProperties(family=[family])), size)


def _screenshot():
    picture = Image.new("RGB", (760, 260), "#1e1e1e")
    ImageDraw.Draw(picture).text((20, 15), ">> A06\n" + printout("A06", ANSWERS["T"]), font=_font("monospace", 26))
    return picture


def _handwriting():
    picture, wobble, font = Image.new("RGB", (1300, 520), "#f7f3e6"), random.Random(0), _font("serif", 36)
    pen = ImageDraw.Draw(picture)
    for (row, column), entry in np.ndenumerate(ANSWERS["J_num"]):
        for place, sign in enumerate(f"{entry:g}"):
            spot = 70 + 200 * column + 22 * place + wobble.randint(-2, 2), 35 + 76 * row + wobble.randint(-4, 4)
            pen.text(spot, sign, fill="#1c2f80", font=font)
    return picture.rotate(1.5, fillcolor="#f7f3e6")


def _page(*parts):
    """Each part is a heading, and under it a printout or a picture."""
    figure, top = Figure(figsize=(8.27, 11.69)), 0.94
    for heading, content in parts:
        figure.text(0.1, top, heading, size=12, weight="bold")
        if isinstance(content, str):
            figure.text(0.1, top - 0.015, content, family="monospace", size=10, va="top")
            top -= 0.06 + 0.015 * content.count("\n")
        else:
            axes = figure.add_axes((0.1, top - 0.22, 0.8, 0.2))
            axes.imshow(content, interpolation="none")
            axes.set_axis_off()
            top -= 0.27
    return figure


def report_pdf():
    first = _page(
        ("1. Forward kinematics", _screenshot()),
        ("2. The Jacobian from the screws", printout("Jac", ANSWERS["J_skew"])),
        ("3. The Jacobian by differentiating, on paper", _handwriting()),
    )
    second = _page(
        ("4. Ranks at the four configurations", "rk =\n\n     5     6     5     6\n"),
        ("5. Wrist singularity", printout("sing1", ANSWERS["q_wrist"])),
        ("6. Elbow singularity", printout("sing2", ANSWERS["q_elbow"])),
        ("7. Shoulder singularity", printout("sing3", ANSWERS["q_shoulder"])),
    )
    written = io.BytesIO()
    with rc_context({"pdf.fonttype": 42}), PdfPages(written) as pages:
        pages.savefig(first)
        pages.savefig(second)
    return written.getvalue()
