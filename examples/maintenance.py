"""When are three machines next idle together for a quarter of an hour? Times are in minutes."""

import fuzzy_congruences as fsc

HOUR, DAY = 60, 24 * 60


def main() -> None:
    """Prints the next three chances, and why none is an hour long."""
    names = ["press", "oven", "conveyor"]
    idle = fsc.System([(7 * HOUR, 380, 419), (11 * HOUR + 5, 600, 689)])
    idle.add_group(DAY, [(5 * HOUR, 6 * HOUR), (13 * HOUR, 14 * HOUR)])

    quarters = fsc.Solver(idle).with_run_length(15)
    for run, _ in zip(quarters.runs(0, 365 * DAY), range(3), strict=False):
        day, minute = divmod(run.start, DAY)
        print(f"day {day} at {minute // HOUR:02}:{minute % HOUR:02}, for {len(run) + 14} minutes")

    conflict = idle.conflict(length=HOUR) or []
    print("never a whole hour, because of:", ", ".join(names[index] for index in conflict))


if __name__ == "__main__":
    main()
