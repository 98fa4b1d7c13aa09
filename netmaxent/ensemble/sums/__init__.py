"""Sums of a function over the cells, in time linear in the groups and in the open pairs of blocks.

Notes
-----
**The sum.** The dual, its gradient and its Hessian are sums over the cells of some f(θ), such as log Z or a
mean. Nodes of one group share their multipliers. If group g has n(g) nodes, the sum between two groups is

    S(g, h) = n(g) n(h) f(θ(g, h)).                                                                   (1)

A triangle counts each cell from both its ends. Unless bipartite, a node's cell with itself then counts d
times: d is 0 without loops, 1 for a directed loop and 2 for an undirected one. With e = d - 1,

    S(g, g) = (n(g)² + e n(g)) f(θ(g, g)).                                                            (2)

**Interpolation** (`basis`, `panels`). Among groups that differ by their multipliers alone, f is a smooth
function of those. So a group's f is a weighted sum of that of a few *points* a, with Lagrange's weights
l(g, a). A group may also be a point itself, with the one weight 1. Let B(g, a) = n(g) l(g, a), and let F have
f at each pair of points. Then

    S = B F Bᵀ + diag(D),   where D(g) = e n(g) f(θ(g, g)).                                           (3)

That D could cancel nearly all of a row. So a group that is its own point on both sides has no D. Instead its
entry of F is multiplied by the *share* 1 + e / n(g), which gives (2) exactly (`points`).

**Totals** (`sums`). S is never formed. A point's *mass* is M = Bᵀ 1, the nodes that it stands for. A
*segment* is a point a together with a block q of the other side, and has the sum

    R(a, q) = Σ F(a, b) M(b)   over the points b of block q.                                          (4)

All that the gradient needs follows from R, and only the Hessian's products need F itself:

    the groups' margin:   S 1 = B (Σ R(·, q) over the blocks q) + D                                   (5)
    two blocks' total:    Σ M(a) R(a, q) over the points a of p,  + Σ D(g) over the g in both         (6)
    a product:            S v = B F Bᵀ v + D v                                                        (7)

**The walk** (`pairs`, `bands`, `summation`). f is evaluated strip by strip, at the pairs of points whose
blocks can hold an edge. Where the points are few, F is stored and then reduced by (4). Otherwise each strip
is added to R as it passes. So the work is the number of such pairs, plus a few operations for each group.
"""
