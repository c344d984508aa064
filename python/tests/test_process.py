"""Ctrl-C, threads and child processes."""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

import pytest
import sawmill
from support import command, is_published


def log(directory="run"):
    path = Path(directory, "sawmill.log")
    return path.read_text() if path.exists() else ""


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_takes_a_checkpoint_and_the_same_call_goes_on():
    def press_within_a_job(progress):
        job, _, sweep = progress.doing.partition(", sweep ")
        if job == "direct-11" and int(sweep.split()[0]) > 2:
            press_ctrl_c()

    settings = {"work_dir": "run", "strip_width": 11, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        sawmill.count(47, progress=press_within_a_job, **settings)
    assert "direct-11: checkpoint" in log()
    shares = []
    assert is_published(sawmill.count(47, progress=lambda now: shares.append(now.done), **settings).terms)
    assert 0 < shares[0] < shares[-1] == 1


def test_ctrl_c_in_the_algebra_keeps_every_job():
    with pytest.raises(KeyboardInterrupt):
        sawmill.count(
            51, work_dir="run", threads=1, progress=lambda now: now.doing == "algebra" and press_ctrl_c()
        )
    assert "finished" not in log()
    jobs = log().count(": done in")
    assert command("resume run").stdout.endswith("51 14059415980606050644844\n")
    assert log().count(": done in") == jobs


def test_ctrl_c_ends_an_analysis():
    terms = sawmill.polygons(40).terms
    threading.Timer(0.2, press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        sawmill.analyze([sum(terms[: n % 41]) + n**n % 97 + 3**n for n in range(150)], threads=1)
    assert sys.version_info < (3, 11) or raised.value.__notes__ == ["stopped before the end"]


def test_two_threads_count_at_once():
    # Each waits in the middle of its count until the other is there too.
    both, met = threading.Barrier(2, timeout=60), set()

    def meet(progress):
        if threading.get_ident() not in met:
            met.add(threading.get_ident())
            both.wait()

    with ThreadPoolExecutor(2) as pool:
        counts = list(pool.map(lambda steps: sawmill.count(steps, progress=meet), [39, 43]))
    assert counts[0].terms == counts[1].terms[:40]
    assert is_published(counts[1].terms)


def test_another_thread_finds_the_directory_held_and_can_stop_the_count():
    cancelled = threading.Event()

    def heed(progress):
        if cancelled.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as pool:
        counting = pool.submit(sawmill.count, 71, work_dir="run", progress=heed)
        try:
            while "starting" not in log():
                time.sleep(0.005)
            with pytest.raises(sawmill.FailedError, match="another sawmill is running"):
                sawmill.count(71, work_dir="run")
        finally:
            cancelled.set()
        assert isinstance(counting.exception(), CancelledError)
    assert "stopped before the end" in log()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_children_count_and_analyse_after_their_parent_has(method):
    walks = sawmill.count(24)
    found = sawmill.analyze(walks)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(sawmill.count, [24, 24]).get(60) == [walks, walks]
        assert pool.apply_async(sawmill.analyze, [walks]).get(60) == found
        with pytest.raises(sawmill.UsageError, match="limit"):
            pool.apply_async(sawmill.count, [128]).get(60)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_count_outlasts_a_fork_and_a_change_of_directory():
    home, pools = Path.cwd(), []

    def fork_and_move(progress):
        if not pools:
            pools.append(multiprocessing.get_context("fork").Pool(1))
            os.chdir("/")

    walks = sawmill.count(51, work_dir="run", progress=fork_and_move)
    with pools[0] as pool:
        assert sawmill.count(51, work_dir=home / "run") == walks
        assert pool.apply_async(sawmill.count, [30]).get(60).terms == walks.terms[:31]


def test_python_ends_cleanly_while_a_daemon_thread_counts():
    program = """
import ctypes, sawmill, threading

# The process lives on for a while after the interpreter is gone, as it does when a large library cleans up.
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(300_000), None)

counting = threading.Event()
keywords = {"steps": 71, "work_dir": "run", "progress": lambda now: counting.set()}
threading.Thread(target=sawmill.count, kwargs=keywords, daemon=True).start()
counting.wait()
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_the_command_stops_on_ctrl_c_with_its_own_code():
    words = ["sawmill", "count", "71", "--work-dir", "run"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while "starting" not in log():
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert process.returncode == 75
    assert "sawmill resume run" in said
    assert "Traceback" not in said


def test_the_commands_cap_on_memory_takes_in_the_interpreter():
    least = command("count 43 --max-memory 1M").stderr.split()[-1]
    assert command(f"count 43 --work-dir run --max-memory {least}").returncode == 0
    assert float(re.findall("peak memory (.*)M", log())[0]) <= int(least.removesuffix("M"))
