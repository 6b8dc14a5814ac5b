import os

import pytest

from salad.launchers.aside import side_by_side


@pytest.mark.parametrize("cores", [{0}, {0, 1}])
def test_both_are_done_once_and_apart_if_there_are_two_cores(tmp_path, monkeypatch, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: cores)
    here = []
    side_by_side(lambda: (tmp_path / str(os.getpid())).touch(), lambda: here.append(os.getpid()))
    (file,) = tmp_path.iterdir()
    assert here == [os.getpid()] and (int(file.name) in here) == (len(cores) == 1)


def test_an_error_in_the_copy_is_raised_here(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda: 1 / 0, lambda: None)
