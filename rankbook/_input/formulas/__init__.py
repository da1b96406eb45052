"""Read ``(formula, data)``. Importing anything in here loads formulaic.

`terms` expands the formula into products of Python expressions (`syntax`), and `names` finds the
`variables` that those use. Each `expression` has its `evaluation` on all the caller's rows, in the
types that `readings` chooses. Only then does `read` drop the incomplete rows and have the `matrix`
made. The `encoder` keeps the expressions, to do the same for new rows.
"""
