"""Read ``(formula, data)``. Importing anything in here loads formulaic.

`terms` expands the formula into products of Python expressions (`syntax`). `names` finds the
`variables` that those use, and `evaluation` runs each on the caller's data as they are. Only then
does `read` drop the incomplete rows and have the `matrix` made. The `encoder` does the same for new
rows.
"""
