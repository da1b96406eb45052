import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rankbook as rb

BURN = "log_burn ~ nitrogen + chlorine"


@pytest.fixture
def awkward(tobacco):
    X = tobacco[["nitrogen", "chlorine", "potassium"]]
    names = ["[a]_b & 5% #1", r"*{x}^2 ~ \y $", "a<b|c--d"]
    return rb.fit(tobacco.log_burn.rename("log_burn %"), X.set_axis(names, axis=1))


def test_compare_aligns_terms_and_names_what_differs(tobacco):
    full, small = rb.fit(BURN, tobacco), rb.fit("log_burn ~ chlorine", tobacco, score="normal")
    table = rb.compare(small, full, full.least_squares())
    names = ["Rank regression, normal", "Rank regression, wilcoxon", "Least squares"]
    assert [name.lower() for name in table.columns.unique(0)] == [name.lower() for name in names]
    assert_allclose(table.loc["nitrogen"].iloc[:3], [np.nan, np.nan, full.params["nitrogen"]])
    assert list(rb.compare(full, full).columns.unique(0)) == [
        f"Rank regression ({k})" for k in "12"
    ]
    ends = rb.compare(full, names=["a"], columns=["lower", "upper"], alpha=0.2)
    assert_allclose(ends["a"], full.conf_int(0.2))
    assert "nitrogen &  &  & $-$" in table.round(2).as_latex(2)


def test_compare_refuses(tobacco):
    fit = rb.fit(BURN, tobacco)
    with pytest.raises(ValueError, match="but got list"):
        rb.compare([fit, fit])
    with pytest.raises(ValueError, match="each of the 2 fits its own"):
        rb.compare(fit, fit, names=["a", "a"])
    with pytest.raises(ValueError, match="Did you mean 'pvalue'"):
        rb.compare(fit, columns=["pvalues"])


def test_the_coefficients_come_first(tobacco):
    summary = rb.fit(BURN, tobacco).summary()
    for text in summary.as_text(), summary.as_html(), summary.as_latex():
        assert text.index("chlorine") < text.index("Response") < text.index("Koul")
        assert "ksm" not in text


def test_latex_escapes_every_name(awkward):
    for text in awkward.summary().as_latex(), rb.compare(awkward).as_latex():
        assert r"{[}a{]}\_b \& 5\% \#1 & $-$0.5" in text
        assert r"{*}\{x\}\textasciicircum{}2 \textasciitilde{} \textbackslash{}y \$ &" in text
        assert "a$<$b$|$c-{}-d &" in text


@pytest.mark.skipif(not shutil.which("xelatex"), reason="needs xelatex")
def test_latex_compiles(awkward, tmp_path):
    both = rb.compare(awkward, awkward.least_squares(), names=["R_1 & co", "LS"])
    body = "\n\n".join([awkward.summary().as_latex(), both.as_latex(), both["LS"].as_latex()])
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{start}\n{body}\n\\end{{document}}", encoding="utf-8")
    run = ["xelatex", "-halt-on-error", "-interaction=batchmode", "t.tex"]
    assert subprocess.run(run, cwd=tmp_path).returncode == 0
    assert "Missing character" not in (tmp_path / "t.log").read_text(encoding="utf-8")


def test_latex_spells_out_greek_letters_and_mathematical_signs():
    plant = rb.datasets.load("stackloss")
    X = plant[["air_flow", "water_temp"]].set_axis(["Δβ≥ω", "CO₂ m⁻¹"], axis=1)
    fit = rb.fit(plant.stack_loss, X)
    for text in fit.summary().as_latex(), rb.compare(fit).as_latex():
        assert r"$\Delta$$\beta$$\geq$$\omega$" in text and "CO$_2$ m$^-$$^1$" in text
        assert text.isascii()
