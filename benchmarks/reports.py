"""How many results in random PDF reports are read, and how many are misread: `python -m benchmarks.reports [SEED]`.

Each report has typeset matrices and formulas, and printed output that is wrapped at a random width. Pages break
wherever they fill up, and a section's number may stand alone at the top of one. The reports are set with reportlab, so
they imitate LaTeX and printed notebooks, and are less untidy than students' own.

The exit status is 1 if a result is misread without being marked unsure, if more than a tenth of those that are read
rightly are marked unsure, or if fewer than 90 % are read rightly.
"""

import random
import sys
import textwrap
from collections import Counter

import numpy as np

from grader.reading import Formula, ReadError, Upload, Wanted, read
from grader.reading.matching.offers import offers_for
from grader.reading.values import squeezed_shape
from tests.reading.helpers import CONSTANTS, SCOPE, Q
from tests.reading.pdf.test_random_reports import set_random_answer
from tests.reading.pdf.typesetting import FACES, Report, Text, number

REPORTS = 250
NAMES = "TJMCGRKF"
# So many characters of a listing fit between the margins.
WIDEST = 86


def numbers(chance, *shape):
    return np.reshape([chance.uniform(-2, 2) for _ in range(int(np.prod(shape)))], shape)


def python_list(report, name, chance):
    array = numbers(chance, chance.randint(3, 9))
    report.listing(f"{name}:\n" + textwrap.fill(str(array.tolist()), chance.randint(50, WIDEST)))
    return array


def numpy_array(report, name, chance):
    array = numbers(chance, *chance.choice([(7,), (12,), (3, 3), (4, 4), (6, 6), (6, 7)]))
    report.listing(f"{name} =\n" + np.array2string(array, chance.choice([60, 75, WIDEST])))
    return array


def scaled_display(report, name, chance):
    array, power = numbers(chance, chance.randint(2, 6), chance.randint(1, 6)).round(4), chance.choice([-4, 3, 5])
    rows = "\n".join("".join(f"{value:10.4f}" for value in row) for row in array)
    report.listing(f"{name} =\n\n   1.0e{power:+03d} *\n\n{rows}")
    return array * 10.0**power


def long_formula(chance):
    text, value = "", 0.0
    for _ in range(chance.randint(1, 9)):
        first, second, length = chance.randrange(3), chance.randrange(3), chance.choice(["a2", "d1"])
        sign = chance.choice("+-")
        text += f" {sign} {length}*cos(q{first + 1})*sin(q{second + 1})"
        value += float(f"{sign}1") * CONSTANTS[length] * np.cos(Q[first]) * np.sin(Q[second])
    return text.removeprefix(" + ") if text.startswith(" + ") else "-" + text.removeprefix(" - "), value


def wrapped_formulas(report, name, chance):
    """A column of formulas, which a listing breaks at a space or in the middle of a name."""
    entries = [long_formula(chance) for _ in range(chance.randint(1, 3))]
    breaks_anywhere, lines = chance.random() < 0.5, []
    for text, _ in entries:
        pieces = [text[start : start + WIDEST] for start in range(0, len(text), WIDEST)]
        lines += pieces if breaks_anywhere else textwrap.wrap(text, WIDEST, break_on_hyphens=False)
    report.listing(f"{name} =\n\n" + "\n".join(lines))
    return np.array([value for _, value in entries])


def inline_vector(report, name, chance):
    array = numbers(chance, 3).round(4)
    entries = [part for value in array for part in (*number(value), Text(", "))][:-1]
    ending = chance.choice([" and so the tool is in reach.", " in the base frame.", ".", " m, as expected."])
    report.equation(name, [Text("["), *entries, Text("]"), Text(ending)])
    return array


SETTERS = [*[set_random_answer] * 3, python_list, numpy_array, scaled_display, wrapped_formulas, inline_vector]


def random_report(seed):
    """A PDF, and for each name its value and the way that it was set."""
    chance = random.Random(seed)
    report, answers = Report(chance.choice(list(FACES)), chance.choice([9, 10, 12])), {}
    for section, name in enumerate(NAMES, 1):
        if chance.random() < 0.15:
            report.new_page()
            report.prose(str(section))
        for _ in range(chance.randint(1, 5)):
            report.prose()
        setter = chance.choice(SETTERS)
        answers[name] = np.squeeze(setter(report, name, chance)), setter.__name__
    return report.data(), answers


def outcome(offer, expected):
    if offer is None:
        return "missed"
    try:
        value = np.squeeze(offer.value.evaluate(SCOPE) if isinstance(offer.value, Formula) else offer.value.array)
    except ReadError:
        # The student is told of the unknown symbol.
        return "missed"
    is_right = value.shape == expected.shape and np.allclose(value, expected, rtol=1e-6, atol=1e-7)
    return ("read" if is_right else "misread") + (", unsure" if offer.doubt else "")


def outcomes(seed):
    """For each result of one report: its name, how it was set, and how it was read."""
    data, answers = random_report(seed)
    wanted = [
        Wanted(name, shape=value.shape, fits=lambda given, shape=value.shape: squeezed_shape(given) == shape)
        for name, (value, _) in answers.items()
    ]
    offers = offers_for(read([Upload("report.pdf", data)]), wanted, scope=SCOPE)
    return [(name, setter, outcome(offers[name].best, value)) for name, (value, setter) in answers.items()]


def main(first_seed):
    counts, by_setter = Counter(), Counter()
    for seed in range(first_seed, first_seed + REPORTS):
        for name, setter, result in outcomes(seed):
            counts[result] += 1
            by_setter[setter, result] += 1
            if result == "misread":
                print(f"Misread: {name} in the report of seed {seed} ({setter})")
    for (setter, result), count in sorted(by_setter.items()):
        print(f"{setter:20}{result:18}{count:5}")
    print(f"Of {counts.total()} results:", ", ".join(f"{count} {result}" for result, count in counts.most_common()))
    right = counts["read"] + counts["read, unsure"]
    return bool(counts["misread"] or counts["read, unsure"] > right / 10 or right < 0.9 * counts.total())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0))
