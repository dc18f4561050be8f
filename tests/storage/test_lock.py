import errno
import fcntl
import threading

import pytest

from evoimprecise.storage.lock import locked


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_file_locks_nobody_is_waited_for(number, tmp_path, monkeypatch, caplog):
    def refuse(*arguments):
        raise OSError(number, "refused")

    (tmp_path / ".lock").touch()  # as an earlier run leaves it
    monkeypatch.setattr(fcntl, "flock", refuse)
    with locked(tmp_path):
        assert "no file locks" in caplog.text and "waiting" not in caplog.text


def test_a_second_run_waits_for_the_first(tmp_path):
    entered = threading.Event()

    def second():
        with locked(tmp_path):
            entered.set()

    with locked(tmp_path):
        threading.Thread(target=second).start()
        assert not entered.wait(0.3)
    assert entered.wait(30)
