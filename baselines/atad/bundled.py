"""Make the model that ``model: null`` stands for: ``python -m baselines.atad.bundled``."""

from baselines.atad.generated import generated_series
from baselines.atad.learner import Learner, Settings
from baselines.atad.model import BUNDLED, Model
from baselines.atad.points import Points

# It must serve any series, so there is no target for CORAL to align with.
_SETTINGS = Settings(coral=False, trees=24, leaf=4, source_points=60_000, anomaly_share=0.05)


def train_bundled(count: int = 300) -> Model:
    series = generated_series(count)
    points = Points.of(series)
    learner = Learner(points.features, points.truth(series), points, _SETTINGS, seed=0)
    learner.train()
    return Model(learner.centres, learner.forests, {"source": "generated", "labels": 0})


if __name__ == "__main__":
    train_bundled().save(BUNDLED)
    print(f"wrote {BUNDLED}: {BUNDLED.stat().st_size:,} bytes")
