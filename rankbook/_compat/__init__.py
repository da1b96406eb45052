"""All that exists only for the sake of what users made with an earlier release.

Importing this package installs it. `make check-release` tests it against the releases themselves.
"""

from rankbook._compat import encoders, notebooks, pickles

__all__ = ["encoders", "notebooks", "pickles"]
