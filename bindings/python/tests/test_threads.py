"""Threads, forks and Ctrl-C. Nothing is timed: a limit only ends a test that hangs."""

import multiprocessing
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ecg_biometrics as ecg


def test_another_thread_runs_during_a_call():
    is_done, samples = False, np.tile(ecg.simulate(1).samples, 2000)

    def work():
        nonlocal is_done
        ecg.detect_beats(samples, rate=250)
        is_done = True

    # With so long an interval, a thread loses the interpreter only by releasing it.
    usual, worker = sys.getswitchinterval(), threading.Thread(target=work)
    ecg.detect_beats(samples[:3750], rate=250)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        assert not is_done
    finally:
        sys.setswitchinterval(usual)
        worker.join()
    assert is_done


def test_threads_share_a_gallery(tmp_path):
    gallery = ecg.Gallery(tmp_path / "people.db")

    def enrol_and_identify(person):
        gallery.enroll(str(person), ecg.simulate(person))
        return gallery.identify(ecg.simulate(person, 1)).match

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(enrol_and_identify, range(4))) == ["0", "1", "2", "3"]


def work_on_all_cores():
    recordings = [ecg.simulate(person) for person in range(3)]
    ecg.dsp.dct(np.ones((50, 100)))
    return ecg.Classifier("template").fit(recordings, range(3)).score(recordings, range(3))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_works():
    work_on_all_cores()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(work_on_all_cores).get(timeout=120) == 1


ENDLESS_TRAINING = """
import os, signal, threading, ecg_biometrics as ecg
signal.signal(signal.SIGINT, signal.default_int_handler)
recordings = [ecg.simulate(person) for person in range(3)]
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
ecg.Classifier("ga-bpnn", epochs=10**7).fit(recordings, range(3))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_stops_a_training():
    done = subprocess.run([sys.executable, "-c", ENDLESS_TRAINING], capture_output=True, text=True, timeout=120)
    assert done.returncode == -signal.SIGINT and "Model.fit" in done.stderr and "KeyboardInterrupt" in done.stderr
