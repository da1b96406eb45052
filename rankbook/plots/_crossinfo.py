"""The search for the cross-information, drawn."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from rankbook.crossinfo import CrossInformation


def search_path(result: CrossInformation, *, ax: Axes | None = None) -> Axes:
    r"""Draw the scalar product against the step length, and where it changes sign.

    The dashed line is :math:`1 - \lambda \hat J`, which the path follows if the statistic
    is close to linear (chapter 9). A search that failed has its path alone.

    Parameters
    ----------
    result : CrossInformation
        From `rankbook.cross_information` or `rankbook.crossinfo.estimate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import rankbook as rb
    >>> from matplotlib.figure import Figure
    >>> found = rb.cross_information("food_exp ~ income", rb.datasets.load("engel"))
    >>> ax = rb.plots.search_path(found, ax=Figure().subplots())
    """
    if not isinstance(result, CrossInformation):
        raise TypeError(
            "search_path draws the result of cross_information or crossinfo.estimate, "
            f"not a {type(result).__name__}."
        )
    if ax is None:
        ax = plt.subplots()[1]
    ax.plot(result.lengths, result.products, color="C0", label="scalar product")
    if not result.failure:
        ends = result.lengths[[0, -1]]
        ax.plot(ends, 1 - ends / result.step, "--", color="0.4", label=r"$1 - \lambda \hat J$")
        label = rf"change of sign: $\hat J$ = {result.estimate:.3g}"
        ax.plot(result.step, 0, "o", color="C1", label=label)
    ax.axhline(0, color="0.4", linewidth=0.8)
    ax.set(xlabel=r"step length $\lambda$", ylabel="product, relative to the start")
    ax.legend()
    return ax
