"""Files and folders named on the command line, as uploads."""

import io
import os
import zipfile
from pathlib import Path

import click

from grader.cli.errors import Refusal
from grader.reading import MAX_UPLOAD_BYTES, Upload, may_hold_answers
from grader.reading.limits import Total

_LARGEST_NAMED = 5


def upload_of(path: Path) -> Upload:
    """A file as it is, or a folder as a zip of the files in it that may hold answers. The path - is standard input."""
    try:
        if path != Path("-") and path.is_dir():
            return _zipped(path)
        with click.open_file(path, "rb") as file:
            return Upload("pasted.txt" if path == Path("-") else path.name, file.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise Refusal(f"Cannot open {error.filename or path}: {error.strerror}.") from None


def local_upload_of(path: Path) -> Upload:
    """As `upload_of`, for reading on this machine: a folder keeps its own name, since nobody will see the zip."""
    upload = upload_of(path)
    return Upload(upload.name.removesuffix(".zip"), upload.data) if path != Path("-") and path.is_dir() else upload


def _zipped(folder: Path) -> Upload:
    sizes = _sizes_of_useful_files(folder)
    if not sizes:
        raise Refusal(f"{folder} has no file that could hold answers. Save or print your results there first.")
    if sum(sizes.values()) > Total.UNPACKED.limit or len(sizes) > Total.MEMBERS.limit:
        raise _too_large(folder, sizes)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in sorted(sizes):
            archive.write(folder / name, name.encode(errors="replace").decode())
    if stream.tell() > MAX_UPLOAD_BYTES:
        raise _too_large(folder, sizes)
    return Upload(f"{folder.resolve().name}.zip", stream.getvalue())


def _sizes_of_useful_files(folder: Path) -> dict[str, int]:
    """By path within the folder. Links are not followed, since they may lead to files that were not meant."""
    sizes = {}
    for parent, subfolders, files in os.walk(folder):
        inside = Path(parent).relative_to(folder)
        subfolders[:] = [name for name in subfolders if may_hold_answers(f"{(inside / name).as_posix()}/")]
        for name in files:
            path = Path(parent, name)
            if may_hold_answers((inside / name).as_posix()) and path.is_file() and not path.is_symlink():
                sizes[(inside / name).as_posix()] = path.stat().st_size
    return sizes


def _too_large(folder: Path, sizes: dict[str, int]) -> Refusal:
    largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:_LARGEST_NAMED]
    listed = ", ".join(f"{name} ({sizes[name] / 1e6:.1f} MB)" for name in largest)
    return Refusal(
        f"{folder} is too large even without its pictures, video and libraries: it has {len(sizes):,} other files, and "
        f"the limit is {MAX_UPLOAD_BYTES // 10**6} MB as a zip, in {Total.MEMBERS.limit:,} files. "
        f"The largest are {listed}. Name only the files that hold your answers."
    )
