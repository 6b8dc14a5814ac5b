"""A user's folder with a detector that logs each start, and can crash, wait or kill its worker."""

from tests.support import write

MODULE = """
    import os, pathlib, signal, time
    import salad
    from probe_limit import LIMIT

    class Probe(salad.Detector):
        def __init__(self, seed, folder, fate):
            self.seed, self.fate, folder = seed, fate, pathlib.Path(folder)
            with open(folder / "starts.log", "a") as log:
                print(fate, seed, file=log)
            first = seed == 1 and not (folder / "died").exists()
            if fate == "dies" or (fate == "dies once" and first):
                (folder / "died").touch()
                os.kill(os.getpid(), signal.SIGKILL)
            while seed >= 2 and (folder / "hold").exists():
                time.sleep(0.05)

        def _step(self, value):
            if self.fate == "crashes":
                return 1 / 0
            if self.fate == "dawdles":
                time.sleep(0.05)
            return salad.Verdict(value, value > LIMIT + self.seed)
"""


def project(folder, study):
    write(folder / "probe_detector.py", MODULE)
    write(folder / "probe_limit.py", "LIMIT = 150")
    config = f"_target_: probe_detector.Probe\nseed: ${{seed}}\nfolder: {folder}\nfate: lives"
    write(folder / "conf/detector/probe.yaml", config)
    write(folder / "experiments/mine.yaml", study)


def starts(folder):
    log = folder / "starts.log"
    return sorted(log.read_text().splitlines()) if log.exists() else []
