"""Runs DataSAIL for `pairs.py`, in an environment of its own. Reads and prints JSON."""

import json
import sys

from datasail.sail import datasail


def main():
    job = json.load(sys.stdin)
    pairs = [(f"e{first}", f"f{second}") for first, second in job["pairs"]]
    names = [f"part{part}" for part in range(len(job["shares"]))]
    # "I2" keeps the values of both columns apart by their identity alone.
    _, _, splits = datasail(
        techniques=["I2"],
        inter=pairs,
        splits=job["shares"],
        names=names,
        max_sec=job["seconds"],
        e_type="O",
        e_data={first: first for first, _ in pairs},
        f_type="O",
        f_data={second: second for _, second in pairs},
    )
    labels = splits["I2"][0]
    part_of_name = {name: part for part, name in enumerate(names)}
    print(json.dumps([part_of_name.get(labels.get(pair), -1) for pair in pairs]))


if __name__ == "__main__":
    main()
