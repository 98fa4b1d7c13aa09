"""Tables, from text, workbooks and data frames alike.

`header` finds the columns' names. `survey` gives each column a role from its name and a sample of its
values. From the survey alone, `shape` says whether the table is an edge list, a matrix or baskets, and
`columns` which columns are an edge list's ends and weights. `edges`, `matrix` and `baskets` then read all
the rows, and guess no more about the columns. `read` runs these steps in order.
"""
