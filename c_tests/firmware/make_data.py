"""Prints the C header of the firmware's constant data: sensor windows, and expected values."""

import json
import math
import random
from pathlib import Path
from typing import Any

VECTORS = Path(__file__).parents[2] / "tests" / "vectors"
WINDOWS, SENSORS, POINTS, DIMENSION = 4, 4, 32, 32


def flatten(values: Any) -> list[float]:
    if isinstance(values, list):
        return [number for value in values for number in flatten(value)]
    return [values]


def array(values: Any) -> str:
    return "(const real[]){" + ",".join(f"(real){value!r}" for value in flatten(values)) + "}"


def solved_case(case: dict[str, Any]) -> str:
    d, k, expect = len(case["start"]), len(case["start"][0]), case["expect"]
    measures = ",".join(
        f"{{{array(points)},{array(weights)},{len(weights)},{d}}}"
        for points, weights in zip(case["points"], case["weights"], strict=True)
    )
    problem = (
        f"{{sizeof(PRWB(problem)),(const PRWB(measure)[]){{{measures}}},{len(case['points'])},"
        f"{array(case['support'])},{len(case['support'])},{d},{k},"
        f"{array(case['measure_weights'])},0,0,0,0}}"
    )
    arrays = ",".join(map(array, [case["start"], expect["barycenter"], expect["projector"]]))
    return f"{{{problem},{arrays},(real){case['eta']},(real){expect['objective']}}}"


def sensor_data() -> tuple[list[list[float]], list[float]]:
    """Windows in which each sensor has two modes of its own and drifts by 1%, and a support."""
    source = random.Random(0)
    points = []
    for _ in range(SENSORS):
        modes = [(source.gauss(0, 1), source.gauss(0, 1)) for _ in range(DIMENSION)]
        for _ in range(POINTS):
            x, y = source.gauss(0, 1), source.gauss(0, 1)
            points.append([a * x + b * y for a, b in modes])
    windows = [flatten(points)]
    while len(windows) < WINDOWS:
        windows.append([value + source.gauss(0, 0.01 * math.sqrt(2)) for value in windows[-1]])
    return windows, flatten(points[::SENSORS])


def main() -> None:
    windows, support = sensor_data()
    cases = json.loads((VECTORS / "solved.json").read_text())
    print(f"enum {{ WINDOWS = {WINDOWS}, SENSORS = {SENSORS}, POINTS = {POINTS} }};")
    print(f"enum {{ DIMENSION = {DIMENSION}, SUPPORT_SIZE = {POINTS} }};")
    print("#define WINDOW_DATA {" + ",".join(f"{value:.6f}f" for value in flatten(windows)) + "}")
    print("#define SUPPORT_DATA {" + ",".join(f"{value:.6f}f" for value in support) + "}")
    print("#define SOLVED_CASES {" + ",".join(map(solved_case, cases)) + "}")


if __name__ == "__main__":
    main()
