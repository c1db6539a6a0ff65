"""Each kernel and each kind of array, against SciPy and PyWavelets."""

import tracemalloc

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, ndimage, signal

import ecg_biometrics as ecg
from ecg_biometrics import dsp

RATE = 250
X = np.random.default_rng(0).normal(size=(3, 1000))
BAND = {"rate": RATE, "low": 5, "high": 40}
SCIPYS_BAND = {"Wn": [5, 40], "btype": "bandpass", "fs": RATE, "output": "sos"}
SOS = signal.butter(3, **SCIPYS_BAND)
TAPS = signal.firwin(51, [5, 40], pass_zero=False, fs=RATE, window=("kaiser", 5))
FILTER = dsp.Filter.recursive(3, **BAND)


def sections(sos):
    return lambda x: signal.sosfiltfilt(sos, x)


KERNELS = {
    "butterworth": (FILTER.zero_phase, sections(SOS)),
    "causal": (FILTER.causal, lambda x: signal.sosfilt(SOS, x)),
    "sections": (dsp.Filter.from_sections(SOS).zero_phase, sections(SOS)),
    "low": (
        dsp.Filter.recursive(2, rate=RATE, high=40).zero_phase,
        sections(signal.butter(2, 40, fs=RATE, output="sos")),
    ),
    "high": (
        dsp.Filter.recursive(2, rate=RATE, low=5).zero_phase,
        sections(signal.butter(2, 5, "high", fs=RATE, output="sos")),
    ),
    "stop": (
        dsp.Filter.recursive(2, **BAND, stop=True).zero_phase,
        sections(signal.butter(2, **SCIPYS_BAND | {"btype": "bandstop"})),
    ),
    "bessel": (dsp.Filter.recursive(3, **BAND, design="bessel").zero_phase, sections(signal.bessel(3, **SCIPYS_BAND))),
    "chebyshev1": (
        dsp.Filter.recursive(3, **BAND, design="chebyshev1", decibels=1).zero_phase,
        sections(signal.cheby1(3, 1, **SCIPYS_BAND)),
    ),
    "chebyshev2": (
        dsp.Filter.recursive(3, **BAND, design="chebyshev2", decibels=30).zero_phase,
        sections(signal.cheby2(3, 30, **SCIPYS_BAND)),
    ),
    "notch": (dsp.Filter.notch(50, 2, rate=RATE).causal, lambda x: signal.lfilter(*signal.iirnotch(50, 25, RATE), x)),
    "windowed": (dsp.Filter.windowed(51 / RATE, **BAND, window=5).causal, lambda x: signal.lfilter(TAPS, 1, x)),
    "taps": (dsp.Filter.from_taps(TAPS).zero_phase, lambda x: signal.filtfilt(TAPS, 1, x)),
    "median": (
        lambda x, **axis: dsp.running_median(x, 0.1, rate=RATE, **axis),
        lambda x: ndimage.median_filter(x, 25, axes=[-1]),
    ),
    "resample": (
        lambda x, **axis: dsp.resample(x, rate=RATE, to=100, keep_level=False, **axis),
        lambda x: signal.resample_poly(x, 2, 5, axis=-1),
    ),
    "savitzky-golay": (
        lambda x, **axis: dsp.savitzky_golay(x, 0.06, 3, rate=RATE, derivative=1, **axis) / RATE,
        lambda x: signal.savgol_filter(x, 15, 3, deriv=1),
    ),
    "autocorrelation": (
        lambda x, **axis: dsp.autocorrelation(x, 50, **axis) / 1000,
        lambda x: np.apply_along_axis(lambda row: np.correlate(row, row, "full")[999:1049], -1, x) / 1000,
    ),
    "dct": (dsp.dct, lambda x: fft.dct(x, norm="ortho")),
    "inverse dct": (lambda x, **axis: dsp.dct(x, inverse=True, **axis), lambda x: fft.idct(x, norm="ortho")),
}


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize(("precision", "tolerance"), [(np.float64, 1e-9), (np.float32, 1e-3)])
def test_a_kernel_agrees_with_scipy_along_any_axis(name, precision, tolerance):
    ours, theirs = KERNELS[name]
    x = X.astype(precision)
    for found, expected in [(ours(x[0]), theirs(X[0])), (ours(x), theirs(X)), (ours(x.T, axis=0), theirs(X).T)]:
        assert found.dtype == precision
        assert_allclose(found, expected, atol=tolerance)


@pytest.mark.parametrize("boundary", pywt.Modes.modes)
def test_wavelets_agree_with_pywavelets(boundary):
    wavelets, expected = dsp.Wavelets("db4", 3, boundary=boundary), pywt.wavedec(X[0, :999], "db4", boundary, 3)
    assert_allclose(np.concatenate(wavelets.decompose(X[0, :999])), np.concatenate(expected), atol=1e-9)
    assert_allclose(wavelets.reconstruct(expected, 999), X[0, :999], atol=1e-9)
    for bands, length in [
        (expected, 900),
        (expected, 2**63),
        (expected[1:], 999),
        ([[1], *expected[1:]], 999),
        ([], 0),
    ]:
        with pytest.raises(ecg.ArgumentError):
            wavelets.reconstruct(bands, length)


def test_the_stationary_transform_and_denoising():
    expected = pywt.swt(X[0], "coif2", 3, trim_approx=True)
    assert_allclose(dsp.Wavelets("coif2", 3, stationary=True).decompose(X[0]), expected, atol=1e-9)
    mirrored = dsp.Wavelets("coif2", 3, stationary=True, boundary="symmetric").decompose(X[0])
    assert_allclose(np.array(mirrored)[:, 200:800], np.array(expected)[:, 200:800], atol=1e-9)
    wave = 5 * np.sin(np.arange(1000) / 40)
    assert np.std(dsp.Wavelets("sym8", 4).denoise(wave + X) - wave) < 0.4


def test_peaks_and_spectra_agree_with_scipy():
    peaks = dsp.find_peaks(X[0], rate=RATE, height=0.5, distance=0.04, prominence=2)
    assert_array_equal(peaks, signal.find_peaks(X[0], 0.5, distance=10, prominence=2)[0])
    assert_allclose(dsp.welch(X[0], 1, rate=RATE), signal.welch(X[0], RATE, nperseg=RATE), atol=1e-12)
    with pytest.warns(ecg.EcgWarning, match="1 segments"):
        dsp.welch(np.append(np.nan, X[0]), 1, rate=RATE)


def test_the_defaults_are_harmless_at_ends_and_gaps():
    assert_allclose(dsp.resample(np.full(360, 2048), rate=360, to=250), 2048)
    assert np.isnan(FILTER.zero_phase(np.insert(X[0], 500, np.nan))).sum() == 1
    assert_array_equal(dsp.bridge_gaps(np.ma.array([1, 9, 3], mask=[0, 1, 0])), [1, 2, 3])


def test_any_ordinary_array_gives_the_same():
    counts = np.abs(X[0] * 20).astype(int)
    packed = np.zeros(1000, [("flag", "u1"), ("ecg", "f8")])
    packed["ecg"] = counts
    read_only = np.frombuffer(counts.astype(float).tobytes())
    strided = [np.repeat(counts, 3).astype(float)[::3], counts[::-1].astype(float)[::-1], packed["ecg"], read_only]
    typed = [counts.astype(kind) for kind in ("i1", "u1", "i2", ">i2", "u4", "i8", "f2", ">f8")]
    for x in [*strided, *typed, counts.tolist()]:
        assert_array_equal(FILTER.zero_phase(x), FILTER.zero_phase(counts.astype(float)))
    assert_array_equal(FILTER.causal(np.broadcast_to(X[0], (4, 1000)))[3], FILTER.causal(X[0]))
    assert FILTER.causal([]).shape == (0,) and FILTER.causal(np.zeros((5, 0))).shape == (5, 0)


def test_floats_are_not_copied_on_the_way_in():
    def peak_of_numpy(x):
        tracemalloc.start()
        FILTER.causal(x)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_of_numpy(np.zeros(10**6)[::2]) < 10**5 < peak_of_numpy(np.zeros(10**6, int))


@pytest.mark.parametrize(
    ("error", "text", "call"),
    [
        (TypeError, "real numbers", lambda: FILTER.causal(X[0] * 1j)),
        (TypeError, "real numbers", lambda: FILTER.causal(["1", "2"])),
        (ecg.ArgumentError, "no axis 2", lambda: FILTER.causal(X, axis=2)),
        (ecg.ArgumentError, "no axis -1", lambda: FILTER.causal(1.0)),
        (ecg.ArgumentError, "1-dimensional", lambda: dsp.find_peaks(X)),
        (ecg.ArgumentError, "rate=", lambda: dsp.find_peaks(X[0], distance=1)),
        (ecg.ArgumentError, "low=", lambda: dsp.Filter.recursive(2, rate=RATE)),
        (ecg.ArgumentError, "decibels=", lambda: dsp.Filter.recursive(2, **BAND, design="chebyshev1")),
        (ecg.ArgumentError, "200", lambda: dsp.Filter.recursive(2, rate=RATE, high=200)),
        (ecg.ArgumentError, "one of zero", lambda: dsp.Wavelets("db4", 2, boundary="mirror")),
    ],
)
def test_a_mistake_is_named(error, text, call):
    with pytest.raises(error, match=text):
        call()
