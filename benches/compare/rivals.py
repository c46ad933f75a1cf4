"""The general solvers, and pyRTA. Each gives an answer, or `None` if it ran out of time."""

import math
from importlib import import_module

Rows = list[list[int]]
LIMIT_SECONDS = 20


def by_cp_sat(rows: Rows) -> str | None:
    """Minimises s in the bounded mixing set, on one worker."""
    cp_model = import_module("ortools.sat.python.cp_model")
    model = cp_model.CpModel()
    # CP-SAT needs all domains together to fit 64 bits.
    period = math.lcm(*(row[0] for row in rows))
    horizon = min(period, 2**61)
    s = model.new_int_var(0, horizon, "s")
    for modulus, low, high in rows:
        x = model.new_int_var(-(horizon // modulus) - 1, high // modulus + 1, "")
        model.add_linear_constraint(s + modulus * x, low, high)
    model.minimize(s)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = LIMIT_SECONDS
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    if status == cp_model.INFEASIBLE and horizon == period:
        return "none"
    return str(solver.value(s)) if status == cp_model.OPTIMAL else None


def by_z3(rows: Rows) -> str | None:
    """The same model in linear integer arithmetic."""
    z3 = import_module("z3")
    optimizer, s = z3.Optimize(), z3.Int("s")
    optimizer.add(s >= 0)
    for index, (modulus, low, high) in enumerate(rows):
        value = s + modulus * z3.Int(f"x{index}")
        optimizer.add(low <= value, value <= high)
    optimizer.minimize(s)
    verdict = optimizer.check()
    if verdict == z3.unsat:
        return "none"
    return str(optimizer.model()[s]) if verdict == z3.sat else None


def by_isl(rows: Rows) -> str | None:
    """The lexicographic minimum of the same polyhedron's integer points."""
    isl = import_module("islpy")
    names = "".join(f", x{index}" for index in range(len(rows)))
    windows = "".join(
        f" and {low} <= s + {a} x{i} <= {high}" for i, (a, low, high) in enumerate(rows)
    )
    least = isl.Set(f"{{ [s{names}] : s >= 0{windows} }}").lexmin()
    if least.is_empty():
        return "none"
    return str(least.sample_point().get_coordinate_val(isl.dim_type.set, 0))


def by_pyrta(rows: Rows) -> list[int]:
    """Responses from release, for rows of period, wcet and jitter, highest priority first."""
    rta = import_module("response_time_analysis")
    model = rta.model
    tasks = [
        model.Task(
            model.PeriodicWithJitter(period, jitter),
            model.FullyPreemptive(model.WCET(wcet)),
            model.Deadline(period),
            model.Priority(len(rows) - index),
        )
        for index, (period, wcet, jitter) in enumerate(rows)
    ]
    everything = model.taskset(*tasks)
    return [rta.fp.rta(everything, t, model.IdealProcessor()).response_time_bound for t in tasks]


# Each with the module to load before the clock starts.
SOLVERS = {
    "CP-SAT": (by_cp_sat, "ortools.sat.python.cp_model"),
    "Z3": (by_z3, "z3"),
    "isl": (by_isl, "islpy"),
}
ANALYSES = {"pyRTA": (by_pyrta, "response_time_analysis")}
