"""Feed the readers damaged files: `python -m benchmarks.fuzz_readers [SECONDS] [SEED]`.

The seeds are the example files and the tests' printouts. Most trials mutate one (inside its zip, if it is one), then
read it, match it and evaluate its formulas. Every twentieth repeats a short piece of it thousands of times, at two
sizes, to find work that grows faster than the input. A fault is any error but ReadError, or such growth.
Faulty inputs are kept in build/fuzz/, and the exit status is 1 if there are any.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import io
import random
import sys
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from grader.reading import Formula, ReadError, Wanted, match
from tests.reading import (
    test_documents,
    test_formulas,
    test_python,
    test_random_printouts,
    test_reports,
    test_tables,
    test_windows,
)
from tests.reading.helpers import SCOPE, reading_of, upload, zipped
from tests.reading.pdf.typesetting import BRACKETS, Report, displayed, number

ROOT = Path(__file__).parents[1]
WANTED = [
    Wanted("J", fits=lambda value: len(value.shape) == 2, shape=(None, 3)),
    Wanted("J_skew"),
    Wanted("T", fits=lambda value: value.shape == (4, 4), shape=(4, 4)),
]
PIECES = [
    *"()[]{}<>'\"\\^_*/+-=,;:.&|$%# \t\n0σ²⎡⎤─↪\0",
    *(
        "1e999",
        "9" * 30,
        "9" * 5000,
        "٣",
        "½",
        "°",
        "×10^",
        " mm",
        "...",
        ">> ",
        "ans =\n",
        "J =\n",
        "(:,:,2)",
        "Columns 1 through 2\n",
        "1.0e+03 *\n",
        "where",
    ),
    *(r"\frac", r"\begin{array}", r"\end{array}", r"\left(", "cos(", "diff(", "q1", "2×2", "null", "\ud800"),
]
SLOW_SECONDS = 0.3


def seeds():
    examples = ROOT / "tests" / "cases"
    paths = [*examples.glob("[fsbp]*/*.*"), *examples.glob("pdf/producers/*.*")]
    files = [(path.name, path.read_bytes()) for path in sorted(paths)]
    formulas = [test_python.random_symbolic(seed)[0] for seed in range(8)]
    texts = [
        *test_windows.LAYOUTS.values(),
        *test_windows.SYMBOLIC_LAYOUTS.values(),
        *(f"J = {text}" for text in test_formulas.LITERALS),
        *(f"$J = {latex}$" for latex in test_formulas.LATEX),
        *(test_random_printouts.random_printout(seed)[0] for seed in range(60)),
        *(text for text, _ in test_reports.EQUATIONS.values()),
        *(printer(formula) for printer in test_python.SYMPY_PRINTERS.values() for formula in formulas),
    ]
    files += [("out.txt", text) for text in texts]
    files += [("J.csv", table) for table in test_tables.TABLES.values()]
    files += [("hw.html", body) for body, _ in test_documents.PAGES.values()]
    files += [("hw.ipynb", test_documents.notebook(*cells)) for cells, _ in test_documents.NOTEBOOKS.values()]
    files += [("hw.mlx", test_documents.live_script("J", out)) for out, _ in test_documents.LIVE_OUTPUTS.values()]
    files += [("hw.docx", test_reports.word(body)) for body, _ in test_reports.WORD_DOCUMENTS.values()]
    files += [("hw.pdf", uncompressed_pdf(seed)) for seed in range(20)]
    return [upload(*file) for file in files]


def uncompressed_pdf(seed):
    """A change to its bytes moves or replaces glyphs, where in a compressed file it only spoils the page."""
    chance = random.Random(seed)
    report, value = Report(), np.random.default_rng(seed).normal(size=(3, 3))
    report.matrix("J", [list(map(number, row)) for row in value], brackets=chance.choice(BRACKETS))
    report.listing(displayed("T", value))
    return report.data()


def mutated(data, donor, chance):
    for _ in range(chance.randint(1, 4)):
        start, other = chance.randint(0, len(data)), chance.randint(0, len(donor))
        end = start + chance.choice([0, 0, 1, 1, 4, 40, len(data)])
        piece = chance.choice(PIECES).encode(errors="surrogatepass")
        data = data[:start] + chance.choice([b"", piece, piece, chance.randbytes(1), donor[other:][:60]]) + data[end:]
    return data


def changed(data, change, chance):
    """Apply `change` to the file, or more often to a member of it."""
    if not data.startswith(b"PK") or chance.random() < 0.2:
        return change(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {path: archive.read(path) for path in archive.namelist()}
    path = chance.choice(list(members))
    return zipped(members | {path: change(members[path])})


def exercise(name, data):
    """The processor time that it takes."""
    start = time.process_time()
    with suppress(ReadError):
        reading = reading_of(data, name)
        match(reading, WANTED, scope=SCOPE)
        for found in reading.found:
            if isinstance(found.value, Formula):
                with suppress(ReadError):
                    found.value.evaluate(SCOPE)
    return time.process_time() - start


def growth_fault(seed, chance):
    state = chance.random()

    def swollen(size):
        def repeat(data):
            start = again.randint(0, len(data))
            piece = data[start : start + again.choice([1, 2, 3, 5, 9, 20, 60])] or b" "
            return data[:start] + piece * (size // len(piece)) + data[start:]

        again = random.Random(state)
        return changed(seed.data, repeat, again)

    small, large = swollen(10_000), swollen(50_000)
    taken = exercise(seed.name, large)
    return large, "faster than linear" * (taken > SLOW_SECONDS and taken > 12 * exercise(seed.name, small))


def trial(count, corpus, chance):
    """An input's name and bytes, and its fault if it has one."""
    seed, donor = chance.choices(corpus, k=2)
    data = changed(seed.data, lambda part: mutated(part, donor.data, chance), chance)
    try:
        exercise(seed.name, data)
        return (seed.name, *growth_fault(seed, chance)) if count % 20 == 0 else (seed.name, data, "")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return (
            seed.name,
            data,
            f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}: {str(error)[-120:]!r}",
        )


def main(duration=30, seed=0):
    warnings.simplefilter("error")
    corpus, chance, deadline = seeds(), random.Random(seed), time.monotonic() + duration
    folder, faults, count = ROOT / "build" / "fuzz", set(), 0
    while time.monotonic() < deadline:
        count += 1
        name, data, fault = trial(count, corpus, chance)
        if fault and (name, fault) not in faults:
            faults.add((name, fault))
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{count}-{name}").write_bytes(data)
            print(f"{folder / f'{count}-{name}'}: {fault}", flush=True)
    print(f"{count:,} damaged files from {len(corpus)} seeds in {duration} s: {len(faults)} faults (target 0)")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
