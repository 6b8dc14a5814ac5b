"""Files in the layouts of the benchmarks."""

import numpy as np
import pandas as pd


def machine(name, train, test, labels, faults=None):
    """The text of each file of one machine in SMD's layout, by its path."""
    parts = {"train": train, "test": test, "test_label": np.array(labels, int)}
    files = {
        f"{part}/{name}": pd.DataFrame(rows).to_csv(index=False, header=False)
        for part, rows in parts.items()
    }
    return files | ({} if faults is None else {f"interpretation_label/{name}": faults})
