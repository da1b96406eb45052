"""Which procedures meet which data."""

from procedures import alone, of_fit
from scenarios import (
    bad_leverage,
    binary,
    clusters,
    fan,
    groups,
    layout,
    one_law,
    rounded,
    rounded_groups,
)

PLAIN = of_fit("interval")
SANDWICH = of_fit("interval", cov="sandwich")
CLUSTER = of_fit("interval", cluster=...)
ROUNDED = of_fit("interval", rounded_to=1)
MEDIAN = of_fit("interval", "quantile_fit")
DECILE = of_fit("interval", "quantile_fit", q=0.9)
RESISTANT = [of_fit("interval", "resistant_fit", method=method) for method in ("gr", "hbr")]
SCORES = [of_fit("interval", score=name) for name in ("normal", "sign", "logrank", "bent")]
TESTS = [of_fit("drop test"), alone("rank_score_test")]
EVERYTHING = [
    PLAIN,
    *(of_fit(use) for use in ("intercept's interval", "line's interval", "rank interval")),
    of_fit("Wald test"),
    *TESTS,
    alone("aligned_rank_test"),
    alone("kolmogorov_smirnov_test"),
    alone("gamma.inference"),
    of_fit("interval", "linearized_fit"),
    of_fit("interval", "one_step_fit"),
    *SCORES,
    SANDWICH,
    of_fit("Wald test", cov="sandwich"),
    of_fit("intercept's interval", cov="sandwich"),
    MEDIAN,
]
FACTORS = [
    of_fit(use, **options)
    for options in ({}, {"cov": "sandwich"})
    for use in ("anova test", "Tukey's intervals")
]

STUDY = [
    (
        one_law("Normal", 100, 1),
        [
            PLAIN,
            SANDWICH,
            of_fit("intercept's interval", intercept="hodges-lehmann"),
            of_fit("intercept's interval", intercept="hodges-lehmann", cov="sandwich"),
            of_fit("interval", weights=...),
            *RESISTANT,
            DECILE,
            of_fit("interval", "quantile_fit", cov="iid"),
            alone("hodges_lehmann(x)"),
            alone("hodges_lehmann(x, y)"),
        ],
    ),
    (one_law("t₃", 100, 1), [PLAIN, SANDWICH]),
    (one_law("Lognormal", 100, 1), [PLAIN, SANDWICH]),
    (one_law("Normal", 30, 3), [*EVERYTHING, alone("rank_score_interval")]),
    (one_law("Lognormal", 50, 3), EVERYTHING),
    (one_law("Normal", 15, 4), [PLAIN, *SCORES, *TESTS, SANDWICH, MEDIAN, DECILE]),
    (layout([8, 8, 8, 8], [1, 1, 1, 1]), FACTORS),
    (layout([24, 24, 12, 8], [1, 1, 2, 3]), FACTORS),
    (
        fan(200),
        [PLAIN, *TESTS, SANDWICH, of_fit("interval", score="normal", cov="sandwich"), DECILE],
    ),
    (fan(60), [PLAIN, SANDWICH, of_fit("line's interval", cov="sandwich"), MEDIAN]),
    (groups(90, 30, 4), [PLAIN, SANDWICH, MEDIAN, alone("hodges_lehmann(x, y)")]),
    (groups(48, 12, 3), [PLAIN, of_fit("rank interval"), SANDWICH, MEDIAN]),
    (clusters(40), [PLAIN, CLUSTER, of_fit("interval", "quantile_fit", cluster=...)]),
    (clusters(12), [PLAIN, CLUSTER, of_fit("intercept's interval", cluster=...)]),
    (clusters(5), [CLUSTER]),
    (clusters(40, rounded=True), [of_fit("interval", cluster=..., rounded_to=1)]),
    (
        rounded(200, 0.2),
        [
            PLAIN,
            ROUNDED,
            of_fit("intercept's interval", rounded_to=1),
            of_fit("interval", cov="sandwich", rounded_to=1),
            MEDIAN,
            of_fit("interval", "quantile_fit", rounded_to=1),
        ],
    ),
    (rounded(5000, 0.33), [PLAIN, ROUNDED]),
    (rounded_groups(50, 0.4), [PLAIN, ROUNDED, alone("hodges_lehmann(x, y)")]),
    (binary(100), [PLAIN]),
    (bad_leverage(100, 0.1), [PLAIN, *RESISTANT]),
]
