"""Notebooks, live scripts, published pages and Word documents."""

import json
from html import escape

import numpy as np
import pytest
import sympy as sp

from tests.reading.helpers import Q, assert_reads, complaint, zipped

J = np.array([[0.5, -1.25], [2, 0.125]])
ROWS = "    0.5000   -1.2500\n    2.0000    0.1250\n"
FORMULA = sp.Matrix(2, 2, sp.sympify(["cos(q1 + q2)**2", "q3/2", "-0.5*cos(q1 + q2)", "1"]))
VALUE = [[np.cos(Q[0] + Q[1]) ** 2, Q[2] / 2], [-0.5 * np.cos(Q[0] + Q[1]), 1]]


def notebook(*cells):
    """Each cell is its code, then its outputs."""
    code = [{"cell_type": "code", "source": source.splitlines(True), "outputs": outputs} for source, *outputs in cells]
    return json.dumps({"cells": [{"cell_type": "markdown", "source": "# Homework"}, *code], "nbformat": 4})


def stream(text, name="stdout"):
    return {"output_type": "stream", "name": name, "text": text.splitlines(True)}


def shown(value, kind="execute_result"):
    data = {"text/plain": repr(value)}
    if isinstance(value, sp.MatrixBase):
        data["text/latex"] = value._repr_latex_()
    return {"output_type": kind, "data": data}


def math(latex):
    data = {"text/plain": "<IPython.core.display.Math object>", "text/latex": rf"$\displaystyle {latex}$"}
    return {"output_type": "display_data", "data": data}


ERROR = {"output_type": "error", "ename": "NameError", "traceback": ["J = [1, 2]"]}
NOTEBOOKS = {
    "last line": ([("J = jacobian(q)\nJ  # the answer", shown(J))], J),
    "rounded": ([("np.round(J, 4)", shown(J))], J),
    "bare prints": ([("print(T)\nprint(J)", stream(f"{np.eye(2)}\n{J}\n"))], J),
    "label and bare print": ([("print('Result')\nprint(J)", stream(f"Result\n{J}\n"))], J),
    "caption in the call": ([('print("Jacobian:\\n", J)', stream(f"Jacobian:\n {J}\n"))], J),
    "caption in an f-string": ([('print(f"Jacobian:\\n{J}")', stream(f"Jacobian:\n{J}\n"))], J),
    "split stream": ([("show()", stream("J = [[0.5, -1.2"), stream("oops", "stderr"), stream("5], [2, 0.125]]\n"))], J),
    "later cell wins": ([("J", shown(J.T)), ("J", shown(J)), ("J = f()", ERROR)], J),
    "a literal does not beat the output": ([("J", shown(J)), ("J = np.array([[9, 9], [9, 9]])",)], J),
    "two at once": ([("T, J", shown((np.eye(2), J)))], J),
    "sympy": ([("J = T.jacobian(q)\nsp.simplify(J)", shown(FORMULA))], VALUE),
    "displays": ([("display(T)\ndisplay(J)", shown(sp.eye(2), "display_data"), shown(FORMULA, "display_data"))], VALUE),
    "one display of two": ([("display(T, J)", *(shown(M, "display_data") for M in (sp.eye(2), FORMULA)))], VALUE),
    "caption and display": ([("show()", stream("J =\n"), shown(FORMULA, "display_data"))], VALUE),
    "Math": ([("show()", math(f"J = {sp.latex(FORMULA)}"))], VALUE),
    "pprint": ([("sp.pprint(J)", stream(sp.pretty(FORMULA, use_unicode=True)))], VALUE),
}


@pytest.mark.parametrize("case", NOTEBOOKS)
def test_notebooks(case):
    cells, expected = NOTEBOOKS[case]
    assert_reads(notebook(*cells), {"J": expected}, "hw.ipynb")


def test_a_notebook_that_was_not_run():
    assert "holds no results" in complaint(notebook(("J = jacobian(q)\nJ",)), name="hw.ipynb")


def live_script(code, *outputs):
    """Each output is its type, its fields and the number of its line."""
    word = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    paragraph = f'<w:p><w:pPr><w:pStyle w:val="code"/></w:pPr><w:r><w:t><![CDATA[{code}]]></w:t></w:r></w:p>'
    elements = [
        f"<element><type>{kind}</type><outputData>"
        + "".join(f"<{tag}>{escape(str(text))}</{tag}>" for tag, text in fields.items())
        + f'</outputData><lineNumbers type="array"><element>{line}</element></lineNumbers></element>'
        for kind, fields, line in outputs
    ]
    return zipped(
        {
            "matlab/document.xml": f'<w:document xmlns:w="{word}"><w:body>{paragraph}</w:body></w:document>',
            "matlab/output.xml": f"<embeddedOutputs><outputArray>{''.join(elements)}</outputArray></embeddedOutputs>",
        }
    )


def matrix(name, value=ROWS, rows=2, **more):
    return "matrix", {"name": name, "value": value, "rows": rows, "columns": 2, **more}, 1


def table(*rows):
    return "<mtable>" + "".join(f"<mtr><mtd>{'</mtd><mtd>'.join(row)}</mtd></mtr>" for row in rows) + "</mtable>"


def indexed(name, index):
    return f"<msub><mi>{name}</mi><mn>{index}</mn></msub>"


SIGMA1, SIGMA2 = indexed("&sigma;", 1), indexed("&sigma;", 2)
MATHML_ENTRIES = table(
    [f"<msup>{SIGMA1}<mn>2</mn></msup>", f"<mfrac>{indexed('q', 3)}<mn>2</mn></mfrac>"],
    [f"<mo>&minus;</mo><mn>0.5</mn><mo>&InvisibleTimes;</mo>{SIGMA1}", "<mn>1</mn>"],
)
MATHML = "<math xmlns='http://www.w3.org/1998/Math/MathML'>{}</math>".format(
    table(
        [f"<mo>(</mo>{MATHML_ENTRIES}<mo>)</mo>"],
        ["<mspace/>"],
        ["<mtext>where</mtext>"],
        [f"{SIGMA1}<mo>=</mo><mi>cos</mi><mo>&ApplyFunction;</mo><mfenced>{SIGMA2}</mfenced>"],
        [f"{SIGMA2}<mo>=</mo>{indexed('q', 1)}<mo>+</mo>{indexed('q', 2)}"],
    )
)
MATLAB_LATEX = r"""\begin{array}{l}
\left(\begin{array}{cc}
{\sigma_1 }^2  & \frac{q_3 }{2}\\
-0.5\,\sigma_1  & 1
\end{array}\right)\\
\mathrm{}\\
\textrm{where}\\
\mathrm{}\\
\;\;\sigma_1 =\cos \left(\sigma_2 \right)\\
\mathrm{}\\
\;\;\sigma_2 =q_1 +q_2
\end{array}"""
LIVE_OUTPUTS = {
    "matrix": (matrix("J"), J),
    "ans": (matrix("ans"), J),
    "exponent": (matrix("J", exponent=3), 1000 * J),
    "scale in the text": (matrix("J", f"   1.0e+03 *\n\n{ROWS}"), 1000 * J),
    "disp": (("text", {"text": ROWS}, 1), J),
    "scalar": (("variable", {"name": "J", "value": "-0.2500"}, 1), -0.25),
    "MathML": (("symbolic", {"name": "J", "value": MATHML}, 1), VALUE),
    "function": (("symbolic", {"name": "J(t)", "value": MATHML}, 1), VALUE),
    "LaTeX": (("symbolic", {"name": "J", "value": MATLAB_LATEX}, 1), VALUE),
}


@pytest.mark.parametrize("case", LIVE_OUTPUTS)
def test_live_scripts(case):
    output, expected = LIVE_OUTPUTS[case]
    assert_reads(live_script("disp(J)", output, ("figure", {"figureUri": "data:"}, 1)), {"J": expected}, "hw.mlx")


def test_a_live_script_that_stores_only_some_rows():
    assert "cut short" in complaint(live_script("J", matrix("J"), matrix("J", rows=51)), name="hw.mlx")


def test_a_live_script_that_was_not_run():
    assert "holds no results" in complaint(live_script("J = jacobian(p, q)"), name="hw.mlx")


def test_a_live_script_in_plain_text():
    outputs = {
        "a1": ("matrix", {"name": "T", "rows": 2, "columns": 2, "exponent": "3", "value": J.astype(str).tolist()}),
        "b2": ("symbolic", {"name": "ans", "value": MATLAB_LATEX}),
    }
    text = 'T = fk(q) %[output:a1]\nsimplify(J) %[output:b2]\n\n%[appendix]{"version":"1.0"}\n' + "".join(
        f"%---\n%[output:{mark}]\n%   data: {json.dumps({'dataType': kind, 'outputData': fields})}\n"
        for mark, (kind, fields) in outputs.items()
    )
    assert_reads(text, {"T": 1000 * J, "J": VALUE}, "hw.m")


def test_a_live_script_exported_to_latex():
    text = (
        f"\\begin{{matlabcode}}\nT = fk(q)\n\\end{{matlabcode}}\n\\begin{{matlaboutput}}\nT = 2x2    \n{ROWS}\n"
        "\\end{matlaboutput}\n\\begin{matlabsymbolicoutput}\nJ = \n\n"
        f"\\hskip1em $\\displaystyle {MATLAB_LATEX}$\n\\end{{matlabsymbolicoutput}}\n"
    )
    assert_reads(text, {"T": J, "J": VALUE}, "hw.tex")


PAGES = {
    "publish": (
        '<h2>Part 1</h2><pre class="codeinput">J = [9 9; 9 9] * R <span class="comment">% rotate</span>\n</pre>'
        f'<pre class="codeoutput">\nJ =\n\n{ROWS}\n</pre><!--\n##### SOURCE BEGIN #####\nJ = [9 9; 9 9]\n-->',
        J,
    ),
    "publish with disp": (f'<pre class="codeinput">disp(J)\n</pre><pre class="codeoutput">{ROWS}</pre>', J),
    "Live Editor": (
        '<div class="S1"><span>J = jacob0(q)</span></div><div class="embeddedOutputsVariableMatrixElement">'
        '<div><span>J = </span><span class="veVariableValueSummary">2×2</span></div>'
        '<div class="veScalingFactor">10<sup>3</sup><span class="multiply"> ×</span></div>'
        f'<div class="variableValue">{ROWS}</div><div class="horizontalEllipsis hide"></div></div>',
        1000 * J,
    ),
    "Live Editor formula": (
        f'<div><span>J =&nbsp;</span><span mathmlencoding="{escape(MATHML)}"><img src="data:"></span></div>',
        VALUE,
    ),
    "MathML": (f"<p>J = {MATHML}</p>", VALUE),
    "Jupyter": (
        '<div class="jp-InputPrompt">In&nbsp;[2]:</div><div class="highlight"><pre>J = f(q)\nJ\n</pre></div>'
        '<div class="jp-OutputArea-child jp-OutputArea-executeResult"><div>Out[2]:</div>'
        f"<div>\n{escape(FORMULA._repr_latex_())}\n</div></div>",
        VALUE,
    ),
    "table": (
        "<h3>J</h3><table><tr><th></th><th>0</th><th>1</th></tr>\n<tr><th>0</th><td>0.5</td>\n<td>-1.25</td></tr>\n"
        "<tr><th>1</th><td>2</td><td>0.125</td></tr></table>",
        J,
    ),
}


@pytest.mark.parametrize("page", PAGES)
def test_pages(page):
    body, expected = PAGES[page]
    head = "<head><style>p { color: red }</style><script>J = [9, 9]</script></head>"
    assert_reads(f"<!DOCTYPE html>\n<html>{head}<body>{body}</body></html>", {"J": expected}, "hw.html")


def test_output_pasted_into_word():
    word = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    body = "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in f"J =\n\n{ROWS}".split("\n"))
    document = f'<w:document xmlns:w="{word}"><w:body>{body}</w:body></w:document>'
    assert_reads(zipped({"word/document.xml": document}), {"J": J}, "report.docx")
