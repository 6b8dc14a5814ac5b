import numpy as np
import pandas as pd

import salad


def test_it_matches_pandas_expanding_moments():
    values = pd.Series(1e6 + np.random.default_rng(0).standard_t(3, 3000))
    earlier = values.shift().expanding()
    expected = ((values - earlier.mean()).abs() / earlier.std(ddof=0))[30:]
    found = salad.load_detector("four_sigma").update_many(values)
    np.testing.assert_allclose(found.score[30:], expected, atol=1e-6)
    assert found.alarm.any() and found.alarm[30:].tolist() == (expected > 4).tolist()
