"""The library's intervals and tests. Each gives whether it erred, whether it cautioned, and its
length (0 if it has no finite one), on one sample. An answer of NaN counts as an error."""

import warnings

import numpy as np
from scipy import integrate

import rankbook as rb


def _heard(function, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", rb.RankbookWarning)
        return function(*args, **options), bool(caught)


def _fit(data, function, options):
    """A fit and whether it cautions, made once for all the procedures that use it."""
    key = function, repr(options)
    if key not in data.fits:
        given = {**options, "cluster": data.cluster} if "cluster" in options else dict(options)
        if "weights" in options:
            given["weights"] = 1 + np.arange(len(data.y)) % 3
        model = (data.y, data.X) if data.frame is None else ("y ~ a + b", data.frame)
        fit, warned = _heard(getattr(rb, function), *model, **given)
        data.fits[key] = fit, warned or bool(fit.cautions)
    return data.fits[key]


def _covers(ends, truth):
    low, high = ends
    return not low <= truth <= high, high - low if np.isfinite(high - low) else 0.0


def _rejects(pvalue):
    return not pvalue >= 0.05, 0.0


def _slopes(data):
    return [f"x{k + 1}" for k in range(data.X.shape[1])]


def _first(data, fit):
    return data.slope + data.fan * data.law.ppf(fit.q) if hasattr(fit, "q") else data.slope


USES = {
    "interval": lambda d, fit: _covers(np.asarray(fit.conf_int())[1], _first(d, fit)),
    "rank interval": lambda d, fit: _covers(fit.conf_int(method="rank")[1], d.slope),
    "intercept's interval": lambda d, fit: _covers(fit.conf_int()[0], d.law.median()),
    "line's interval": lambda d, fit: _covers(
        fit.predict(np.ones((1, d.X.shape[1])), alpha=0.05).iloc[0, 2:], d.law.median() + d.slope
    ),
    "Tukey's intervals": lambda d, fit: (not fit.pairwise("a").pvalue.min() >= 0.05, 0.0),
    "Wald test": lambda d, fit: _rejects(fit.wald_test(_slopes(d)).pvalue),
    "drop test": lambda d, fit: _rejects(fit.drop_test(_slopes(d)).pvalue),
    "anova test": lambda d, fit: _rejects(rb.anova(fit).pvalue["a"]),
}


def of_fit(use, function="fit", **options):
    def run(data):
        fit, cautioned = _fit(data, function, options)
        (erred, length), warned = _heard(USES[use], data, fit)
        return erred, cautioned or warned, length

    given = ", ".join(key if value is ... else f"{key}={value!r}" for key, value in options.items())
    return f"`{function}({given})`, {use}", run


def _gamma(data):
    truth = integrate.trapezoid(data.law.pdf(data.law.ppf(u := np.linspace(0, 1, 501)[1:-1])), u)
    resid = _fit(data, "fit", {})[0].resid
    return _covers(rb.gamma.inference(resid, data.X.shape[1]).conf_int(), truth)


def _two_samples(data):
    second = data.X[:, 0] > 0
    return _covers(rb.hodges_lehmann(data.y[second], data.y[~second]).conf_int(), data.slope)


def _test(function):
    return lambda d: _rejects(function(d.y, d.X, "x1").pvalue)


ALONE = {
    "`rank_score_test`": _test(rb.rank_score_test),
    "`aligned_rank_test`": _test(rb.aligned_rank_test),
    "`kolmogorov_smirnov_test`": _test(rb.ranktests.kolmogorov_smirnov_test),
    "`rank_score_interval`": lambda d: _covers(rb.rank_score_interval(d.y, d.X, "x1"), d.slope),
    "`hodges_lehmann(x, y)`, interval": _two_samples,
    "`hodges_lehmann(x)`, interval": lambda d: _covers(rb.hodges_lehmann(d.y).conf_int(), 0),
    "`gamma.inference`, interval": _gamma,
}


def alone(name):
    def run(data):
        (erred, length), warned = _heard(ALONE[label], data)
        return erred, warned, length

    (label,) = (key for key in ALONE if key.startswith(f"`{name}`"))
    return label, run
