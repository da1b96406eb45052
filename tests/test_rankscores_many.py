import numpy as np
import pandas as pd
import pytest

import rankbook as rb
from rankbook._solvers.simplex import solve_plain_paths
from rankbook.rankscores import rank_scores_many

RNG = np.random.default_rng(0)
DESIGNS = {
    "none": np.empty((12, 0)),
    "three rows": np.array([[0.0], [1], [3]]),
    "even steps": np.arange(20.0)[:, None],
    "odd steps": np.arange(21.0)[:, None],
    "normal": RNG.normal(size=(40, 4)) * [1, 1e-6, 1e6, 1] + [0, 0, 0, 50],
    "stacked": np.tile(RNG.normal(size=(10, 2)), (4, 1)),
    "factor": np.eye(3)[np.arange(18) % 3, 1:],
    "leverage": np.append(RNG.normal(size=19), 1e4)[:, None],
    "nearly collinear": RNG.normal(size=(25, 1)) + 1e-6 * RNG.normal(size=(25, 2)),
    "far from zero": 1e9 + RNG.normal(size=(25, 1)),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_each_process_is_that_of_its_column(name):
    X, rng, levels = DESIGNS[name], np.random.default_rng(1), np.linspace(0, 1, 38)
    Y = np.hstack([rng.standard_cauchy((len(X), 8)), (3 * rng.normal(size=(len(X), 3))).round()])
    Y[0, 0], Y[:, 1] = 1e12, Y[:, 1] + 1e6
    for y, process in zip(Y.T, rank_scores_many(Y, X), strict=True):
        alone = rb.regression_rank_scores(y, X)
        assert process.breakpoints == pytest.approx(alone.breakpoints, abs=1e-9)
        assert process.at(levels) == pytest.approx(alone.at(levels), abs=1e-8)
        assert process.scores("normal") == pytest.approx(alone.scores("normal"), abs=1e-8)
        assert process.to_frame().to_numpy() == pytest.approx(alone.to_frame().to_numpy(), 1e-6)


def test_only_tied_responses_leave_the_quick_route():
    Y = np.random.default_rng(2).normal(size=(30, 40))
    Y[7] = Y[7].round()
    paths = solve_plain_paths(Y, DESIGNS["stacked"])
    assert [i for i, path in enumerate(paths) if path is None] == [7]


def test_a_constant_response_warns():
    with pytest.warns(rb.RankbookWarning, match="constant"):
        (process,) = rank_scores_many(np.zeros((5, 1)), np.arange(5))
    assert process.scores() == pytest.approx(np.zeros(5))


def test_frames_keep_their_labels():
    data = rb.datasets.load("tobacco").rename(index=lambda row: row + 1)
    X = data[["nitrogen"]]
    process = rank_scores_many(data[["chlorine", "log_burn"]], X)[1]
    pd.testing.assert_series_equal(
        process.scores(), rb.regression_rank_scores(data.log_burn, X).scores()
    )
    with pytest.raises(ValueError, match="index"):
        rank_scores_many(data[["log_burn"]][::-1], X)


@pytest.mark.parametrize(
    ("Y", "message"),
    [([1, 2, 4], "a column for each"), ([[1, 1], [2, np.nan], [4, 0]], "Column 1 of Y")],
)
def test_bad_responses_are_refused(Y, message):
    with pytest.raises(ValueError, match=message):
        rank_scores_many(Y)


def test_weighted_sums_are_those_of_the_scores():
    data = rb.datasets.load("stackloss")
    process = rb.regression_rank_scores("stack_loss ~ air_flow", data)
    expected = (process.at(process.breakpoints) @ data).to_numpy()
    assert process.weighted(data) == pytest.approx(expected, abs=1e-9)
    assert process.weighted(data.iloc[:, 1]) == pytest.approx(expected[:, 1], abs=1e-9)
    for d, message in [(data[1:], "21 observ"), (data[::-1], "index"), (data * np.nan, "missing")]:
        with pytest.raises(ValueError, match=message):
            process.weighted(d)
