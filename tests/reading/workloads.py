"""Large and hostile uploads, for the tests and the benchmark."""

import gzip
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np

from grader.reading import MAX_UPLOAD_BYTES
from tests.reading.helpers import written, zipped


def _times(left, right):
    if "0" in (left, right):
        return "0"
    return right if left == "1" else left if right == "1" else f"{left}*{right}"


def _sum(terms):
    terms = [term for term in terms if term != "0"]
    return f"({' + '.join(terms)})" if len(terms) > 1 else terms[0] if terms else "0"


def _product(left, right):
    return [[_sum(map(_times, row, column)) for column in _transposed(right)] for row in left]


def _transposed(matrix):
    return [list(column) for column in zip(*matrix, strict=True)]


def _rotation(axis, angle):
    matrix = [["1" if row == column else "0" for column in range(3)] for row in range(3)]
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix[first][first] = matrix[second][second] = f"cos({angle})"
    matrix[first][second], matrix[second][first] = f"(-sin({angle}))", f"sin({angle})"
    return matrix


def _cross(a, b):
    return [_sum([_times(a[i - 2], b[i - 1]), _times("(-1)", _times(a[i - 1], b[i - 2]))]) for i in range(3)]


def unsimplified_mass_matrix():
    """The RV-1A's M = Σ m Jvᵀ Jv + Jwᵀ R Rᵀ Jw, multiplied out as text with no term collected."""
    axes = [2, 1, 1, 0, 1, 0]
    links = ["0 0 d1", "0 0 a2", "d4 0 a3", "0 0 0", "0 0 0", "d6 0 0"]
    rotation, directions, steps, parts = None, [], [], []
    for joint, (axis, link) in enumerate(zip(axes, links, strict=True), 1):
        turn = _rotation(axis, f"q{joint}")
        rotation = _product(rotation, turn) if rotation else turn
        directions.append([row[axis] for row in rotation])
        steps.append([_sum(map(_times, row, link.split())) for row in rotation])
        levers = [[_sum(parts) for parts in _transposed(steps[start:])] for start in range(joint)]
        padding = [["0"] * 3] * (6 - joint)
        linear = [*map(_cross, directions, levers), *padding]
        angular = _product(directions + padding, rotation)
        parts.append([[_times(f"m{joint}", entry) for entry in row] for row in _product(linear, _transposed(linear))])
        parts.append(_product(angular, _transposed(angular)))
    rows = [", ".join(_sum(part[row][column] for part in parts) for column in range(6)) for row in range(6)]
    return "M =\n \n" + "".join(f"[{row}]\n" for row in rows)


def _hdf5(**options):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.create_dataset("J", dtype=float, **options)
    return stream.getvalue()


def _mat_bomb():
    """A compressed variable that claims to be small and unpacks to 300 MB."""
    heading = struct.pack("<8I2i2H4s", 14, 300 << 20, 6, 8, 6, 0, 5, 8, 2, 2, 1, 1, b"J")
    packer = zlib.compressobj()
    packed = b"".join(map(packer.compress, [heading, *[bytes(1 << 20)] * 300])) + packer.flush()
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\x01IM" + struct.pack("<II", 15, len(packed)) + packed


def _zip_bomb(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("J.txt", "w") as member:
        for _ in range(101):
            member.write(b"0" * 10**6)


def _nested_zips(depth):
    return zipped({"inner.zip": _nested_zips(depth - 1)} if depth else {"J.txt": "1 2"})


def _vast_npy(file):
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})


# Each passes one limit: its file name, what makes it, and the words that the refusal must hold.
PAST_THE_LIMITS = {
    "upload size": ("J.txt", lambda: bytes(MAX_UPLOAD_BYTES + 1), "20 MB"),
    "zip bomb": ("hw.zip", lambda: written(_zip_bomb), "once unpacked"),
    "gzip bomb": ("J.txt.gz", lambda: gzip.compress(b"0" * 101_000_000, 1), "once unpacked"),
    "MAT bomb": ("hw.mat", _mat_bomb, "once unpacked"),
    "members": ("hw.zip", lambda: zipped({f"{number}.txt": "" for number in range(5001)}), "files in archives"),
    "nested archives": ("hw.zip", lambda: _nested_zips(4), "nested deeper"),
    "npy header": ("J.npy", lambda: written(_vast_npy), "1,000,000 entries"),
    "HDF5 shape": ("hw.h5", lambda: _hdf5(shape=(10**6, 10**6), chunks=(10, 10)), "1,000,000 entries"),
    "Octave range": ("hw.mat", lambda: "# name: J\n# type: range\n0 1e12 1\n", "1,000,000 entries"),
    "literal array": ("hw.txt", lambda: f"J = [{'1 ' * 5_000_000}]", "1,000,000 entries"),
    "printed array": ("hw.txt", lambda: "J =\n" + f"{'1 ' * 3000}\n" * 3000, "1,000,000 entries"),
    "table": ("J.csv", lambda: f"{'1,' * 3000}\n" * 3000, "cells"),
    "JSON array": ("hw.json", lambda: f'{{"J": [{"1," * 9_000_000}1]}}', "cells"),
    "JSON depth": ("hw.json", lambda: '{"J":' + "[" * 10**5 + "]" * 10**5 + "}", "nested deeper"),
    "lines": ("hw.txt", lambda: "x\n" * 9_000_000, "lines"),
    "tags": ("hw.html", lambda: "<p>" * 6_000_000, "tags"),
    "brackets": ("hw.txt", lambda: "J = " + "(" * 10**6 + "q1" + ")" * 10**6, "nested deeper"),
    "LaTeX depth": (
        "hw.tex",
        lambda: r"$J = \begin{bmatrix}" + "{" * 10**5 + "}" * 10**5 + r"\end{bmatrix}$",
        "nested",
    ),
    "formula length": ("hw.txt", lambda: "J = " + "q1 + " * 3_000_000 + "1", "characters"),
    "operations": ("hw.txt", lambda: "J = " + "q1+" * 2_000_000 + "1", "operations"),
}
