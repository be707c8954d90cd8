"""`kinegrade read`."""

import subprocess
import sys

from click.testing import CliRunner

from grader.cli import main


def test_it_shows_each_value_and_what_was_not_read(tmp_path):
    (tmp_path / "out.txt").write_text("T = [1 2; 3 4]\nd = a2*cos(q1)\nJ = [1 2; 3]")
    (tmp_path / "plot.png").write_bytes(b"\x89PNG")
    result = CliRunner().invoke(main, ["read", str(tmp_path / "out.txt"), str(tmp_path / "plot.png")])
    assert result.exit_code == 0
    assert result.stdout.splitlines() == [
        "T: 2×2 matrix, from out.txt",
        "    [[1. 2.]",
        "     [3. 4.]]",
        "d: formula, from out.txt",
        "    in a2, q1",
        "J: unreadable value, from out.txt",
        "    The rows differ in length: row 2 has 1 entry, not 2. Correct that row.",
    ]
    assert result.stderr.startswith("Not read: plot.png: A picture")


def test_it_exits_2_when_nothing_is_found():
    result = CliRunner().invoke(main, ["read", "-"], input="")
    assert result.exit_code == 2
    assert "empty" in result.stderr


def test_pasted_numbers_load_no_heavy_library():
    script = (
        "import sys; from grader.reading import Upload, read; read([Upload('a.txt', b'J =\\n 1 2\\n 3 4')]);"
        "print(*sorted({'scipy', 'h5py', 'sympy', 'lark', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
