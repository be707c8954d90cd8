"""Take a page's lines, shapes and pictures from PDFium."""

import ctypes
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pypdfium2.raw as pdfium
from pypdfium2 import PdfMatrix

from grader.reading.pdf.boxes import Box, BoxRole

_RULE_THICKNESS = 2


@dataclass
class PageObject:
    """One of PDFium's objects: a path, a picture or a piece of text."""

    handle: Any
    kind: int
    bounds: Box
    # From the coordinates of the embedded page that holds it, if any, to those of the page.
    to_page: PdfMatrix

    def is_visible(self) -> bool:
        """A pale fill is the background of a listing or of a table's cell."""
        fill_mode, is_stroked = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(self.handle, fill_mode, is_stroked)
        colour = [ctypes.c_uint() for _ in range(4)]
        get_colour = pdfium.FPDFPageObj_GetStrokeColor if is_stroked.value else pdfium.FPDFPageObj_GetFillColor
        get_colour(self.handle, *colour)
        red, green, blue, opacity = (part.value for part in colour)
        return opacity > 0 and min(red, green, blue) < 200

    def is_solid(self) -> bool:
        """Whether this path is one line or one filled rectangle, and so has no bend."""
        fill_mode, is_stroked = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(self.handle, fill_mode, is_stroked)
        return bool(pdfium.FPDFPath_CountSegments(self.handle) <= (5 if fill_mode.value else 2))

    def clipped_at(self) -> float:
        """How far to the right it can be seen."""
        clip = pdfium.FPDFPageObj_GetClipPath(self.handle)
        edge = float("inf")
        for path in range(pdfium.FPDFClipPath_CountPaths(clip)):
            count = pdfium.FPDFClipPath_CountPathSegments(clip, path)
            segments = [pdfium.FPDFClipPath_GetPathSegment(clip, path, index) for index in range(count)]
            edge = min(edge, max((_end(segment, self.to_page)[0] for segment in segments), default=edge))
        return edge

    def as_root(self) -> tuple[Box, Box] | None:
        """The sign and the rule, if this path is a radical: a tick that dips at the left, then a line along the top."""
        bounds, count = self.bounds, pdfium.FPDFPath_CountSegments(self.handle)
        if not (5 <= count <= 100 and 5 < bounds.height < 100 and bounds.width > 5):
            return None
        matrix = _matrix(self.handle).multiply(self.to_page)
        points = [_end(pdfium.FPDFPath_GetPathSegment(self.handle, index), matrix) for index in range(count)]
        top = max(y for _, y in points)
        along_top = [x for x, y in points if y > top - _RULE_THICKNESS / 2]
        start, end = min(along_top), min(max(along_top), self.clipped_at())
        tick = [(x, y) for x, y in points if y <= top - _RULE_THICKNESS]
        if not tick or not bounds.left + 3 < start < min(end - 2, bounds.left + 20):
            return None
        lowest = min(tick, key=lambda point: point[1])
        if max(x for x, _ in tick) > start + 1 or lowest[0] < min(tick)[0] + 1:
            return None
        sign = Box("√", bounds.left, start, lowest[1], top, lowest[1])
        return sign, Box("", start, end, top - 0.5, top, role=BoxRole.DRAWING)


def page_objects(page: Any) -> Iterator[PageObject]:
    """Each object of a page, and of the pages that are embedded in it."""
    handles = [pdfium.FPDFPage_GetObject(page, index) for index in range(pdfium.FPDFPage_CountObjects(page))]
    return _flattened(handles, PdfMatrix())


def _flattened(handles: list[Any], to_page: PdfMatrix) -> Iterator[PageObject]:
    sides = [ctypes.c_float() for _ in range(4)]
    for handle in handles:
        kind = pdfium.FPDFPageObj_GetType(handle)
        if kind == pdfium.FPDF_PAGEOBJ_FORM:
            count = pdfium.FPDFFormObj_CountObjects(handle)
            inner = [pdfium.FPDFFormObj_GetObject(handle, index) for index in range(count)]
            yield from _flattened(inner, _matrix(handle).multiply(to_page))
        elif pdfium.FPDFPageObj_GetBounds(handle, *sides):
            left, bottom, right, top = to_page.on_rect(*(side.value for side in sides))
            yield PageObject(handle, kind, Box("", left, right, bottom, top, role=BoxRole.DRAWING), to_page)


def _matrix(handle: Any) -> PdfMatrix:
    raw = pdfium.FS_MATRIX()
    pdfium.FPDFPageObj_GetMatrix(handle, raw)
    return PdfMatrix.from_raw(raw)


def _end(segment: Any, matrix: PdfMatrix) -> tuple[float, float]:
    x, y = ctypes.c_float(), ctypes.c_float()
    pdfium.FPDFPathSegment_GetPoint(segment, x, y)
    x_on_page, y_on_page = matrix.on_point(x.value, y.value)
    return x_on_page, y_on_page
