"""The paper's table of iterations and its figure of convergence, by preconditioned gradient descent."""

import numpy as np

import netmaxent as nm
from examples.paper import common

#: The paper stops where a normalised squared gradient is 1e-12. This is that bound on every squared error.
TOL = 1e-6


def course(data, report):
    """By step, the squared gradient and the dual objective's excess, from fits that stop ever later.

    The dual's gradient is the error of the margins, and its value is minus the data's log-likelihood.
    """
    best, points = nm.fit(data).log_likelihood(data), {}
    for tol in [0.999, *(error for error in report.history if TOL < error < 1)]:
        model = nm.fit(data, solver="gradient", tol=tol)
        gradient = np.concatenate(model.expected_degrees()) - np.concatenate(model.degrees)
        points[model.report.iterations] = gradient @ gradient, best - model.log_likelihood(data)
    return np.array([(step, *points[step]) for step in sorted(points)]).T


def main():
    args = common.options(__doc__)
    picture, (left, right) = common.figure(1, 2)
    common.head("Database", "Groups", "Gradient steps", "Newton steps")
    for name in ["Mushroom", "KDD"] if args.quick else common.DATABASES:
        data, _ = common.database(name)
        report, newton = (nm.fit(data, solver=solver, tol=TOL).report for solver in ("gradient", "newton"))
        steps = (next(k for k, error in enumerate(each.history) if error <= TOL) for each in (report, newton))
        common.row(name, report.groups, *steps)
        if report.iterations:  # where all rows have one sum, the starting point is the solution
            step, gradient, excess = course(data, report)
            left.semilogy(step, gradient, ".-", label=name)
            right.semilogy(step[excess > 1e-6], excess[excess > 1e-6], ".-")  # below, rounding shows
    left.set(xlabel="step", ylabel="squared norm of the gradient")
    right.set(xlabel="step", ylabel="dual objective - its minimum")
    left.legend(frameon=False, fontsize="small")
    common.save(picture, args, "convergence")


if __name__ == "__main__":
    main()
