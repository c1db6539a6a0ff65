"""Reading, beats and galleries. The hearts are simulated unless a test takes `data`."""

import dataclasses
import doctest
import pickle
from datetime import datetime, timezone

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

import ecg_biometrics as ecg

NAMES = ["ana", "bo", "cy", "di"]
FLAT = ecg.Recording(np.zeros(3750), 250)


def enrolled(*path, **options):
    gallery = ecg.Gallery(*path, **options)
    for person, name in enumerate(NAMES):
        gallery.enroll(name, ecg.simulate(person).samples, rate=250)
    return gallery


def test_the_packages_own_example_runs_and_everything_has_a_docstring():
    assert doctest.testmod(ecg) == (0, 4)
    for module in (ecg, ecg.dsp):
        for item in (getattr(module, name) for name in module.__all__):
            parts = vars(item).items() if isinstance(item, type) and not dataclasses.is_dataclass(item) else []
            assert item.__doc__ and all(getattr(item, name).__doc__ for name, _ in parts if name[0] != "_"), item


def test_members_are_named_and_a_decision_is_true_only_then():
    gallery = enrolled()
    found, stranger = gallery.identify(ecg.simulate(2, 30), count=2), gallery.identify(ecg.simulate(9, 30))
    assert (found.match, bool(found), stranger.match, bool(stranger)) == ("cy", True, None, False)
    assert len(found.candidates) == 2 and found.candidates[0] == ("cy", found.score) and "'cy'" in repr(found)
    assert gallery.verify("cy", ecg.simulate(2, 30)) and not gallery.verify("ana", ecg.simulate(2, 30))
    assert gallery.identify(ecg.simulate(9, 30), closed_set=True)
    assert gallery.identify(ecg.simulate(2, 30), false_match_rate=0.001).threshold > found.threshold
    gallery.remove("cy")
    assert gallery.names() == ["ana", "bo", "di"]


def test_a_mistake_at_enrolment_warns_or_is_refused():
    gallery = enrolled()
    with pytest.raises(ecg.GalleryError, match="nothing was enrolled"):
        gallery.enroll("eve", ecg.simulate(1, 1), strict=True)
    with pytest.warns(ecg.EcgWarning, match="unlike the others"):
        [number] = gallery.enroll("ana", ecg.simulate(9))
    gallery.remove("ana", recording=number)
    assert not gallery.identify(ecg.simulate(9))
    with pytest.warns(ecg.EcgWarning, match="not stored again"):
        gallery.enroll("ana", ecg.simulate(0))


def test_a_capture_a_visit_and_learning():
    gallery, capture = enrolled(fresh=True), ecg.Capture(250, keep_rhythm=True)
    counts = (1000 * ecg.simulate(1, 30, duration=30).samples).astype(np.int16)
    statuses = []
    for packet in counts.reshape(-1, 25):
        capture.push(packet)
        statuses.append(capture.status)
    assert "keep_still" in statuses and (statuses[-1], capture.progress, capture.is_over) == ("done", 1, True)
    template, visit = capture.finish(), gallery.visit("bo", tries=3, learn=True)
    with pytest.raises(ecg.RefusedError, match="flat"):
        visit.try_with(FLAT)
    assert visit.decision is None and not visit.try_with(ecg.simulate(9)) and not visit and not visit.is_over
    assert visit.try_with(template).is_learned and visit and visit.is_over and visit.decision.match == "bo"
    with pytest.raises(ecg.RefusedError, match="replay"):
        gallery.verify("bo", template)
    assert gallery.remove_learned("bo") == 1
    with pytest.raises(ecg.ArgumentError, match="finished"):
        capture.push([])


def test_templates_embeddings_and_waves():
    recording = ecg.simulate(1)
    template, waves = ecg.Template(recording), ecg.delineate(recording)
    assert_array_equal(pickle.loads(pickle.dumps(template)).samples, template.samples)
    assert_array_equal(waves["r"], ecg.detect_beats(-3 * recording.samples, rate=250))
    assert np.nanmax(np.diff([waves[point] for point in ("p", "qrs_onset", "r", "qrs_offset", "t")], axis=0) * -1) < 0
    assert template.heart_rate == pytest.approx(60 * 250 / np.diff(waves["r"]).mean(), rel=0.05)
    for model in (None, "template"):
        own, later, other = (ecg.embed(each, model=model) for each in (template, ecg.simulate(1, 9), ecg.simulate(2)))
        assert own @ own == pytest.approx(1) and own @ later > own @ other


@pytest.mark.parametrize(
    ("error", "text", "call"),
    [
        (ecg.ArgumentError, "give rate=", lambda: ecg.detect_beats(np.zeros(3750))),
        (ecg.ArgumentError, "not 500", lambda: ecg.detect_beats(FLAT, rate=500)),
        (ecg.ArgumentError, "1-dimensional", lambda: ecg.Template(np.zeros((3750, 2)), rate=250)),
        (ecg.ArgumentError, "shape", lambda: ecg.Capture(250).push(np.zeros((25, 2)))),
        (ecg.ArgumentError, "make it", lambda: enrolled().identify(ecg.simulate(0), false_match_rate=5)),
        (ecg.ArgumentError, ".", lambda: ecg.Template.from_bytes(b"ECGt")),
        (ecg.RefusedError, "flat", lambda: ecg.Gallery().enroll("ana", FLAT)),
        (ecg.GalleryError, "nobody named", lambda: ecg.Gallery().verify("ana", ecg.simulate(0))),
        (ecg.GalleryError, "no gallery here", lambda: ecg.Gallery("absent.db", must_exist=True)),
        (ecg.FileError, "absent.csv", lambda: ecg.read("absent.csv")),
        (ecg.ModelError, "absent", lambda: ecg.Gallery(model="absent")),
    ],
)
def test_a_mistake_is_named(error, text, call):
    with pytest.raises(error, match=text):
        call()


def test_a_gallery_passes_between_python_and_the_command_with_the_same_scores(command, tmp_path):
    def file(person, day):
        np.save(tmp_path / f"{person}-{day}.npy", ecg.simulate(person, day).samples)
        return tmp_path / f"{person}-{day}.npy"

    enrolled(tmp_path / "python.db")
    for person, name in enumerate(NAMES):
        command("enroll", tmp_path / "command.db", name, file(person, 0), "--rate", "250")
    found = []
    for gallery in (tmp_path / "python.db", tmp_path / "command.db"):
        found.append(ecg.Gallery(gallery).identify(ecg.read(file(2, 30), rate=250)).candidates)
        printed = command("identify", gallery, file(2, 30), "--rate", "250")["candidates"]
        found.append([(own["name"], own["score"]) for own in printed])
    assert found[0][0][0] == "cy" and found == [found[0]] * 4


def test_several_leads_are_read_as_wfdb_does_and_enrolled_with_their_time(command, tmp_path):
    def two_leads(day):
        one = ecg.simulate(1, day).samples
        return np.stack([one, 0.5 * one + 0.3 * np.roll(one, 3)], axis=1)

    wfdb.wrsamp("two", 250, ["mV"] * 2, ["I", "II"], two_leads(0), fmt=["16"] * 2, write_dir=str(tmp_path))
    both, expected = ecg.read(tmp_path / "two.hea", leads="all"), wfdb.rdrecord(tmp_path / "two").p_signal
    assert_allclose(both.samples, expected, atol=1e-12)
    assert_allclose(ecg.read(tmp_path / "two.hea", lead="II").samples, expected[:, 1], atol=1e-12)
    gallery = ecg.Gallery(tmp_path / "people.db")
    gallery.enroll("bo", dataclasses.replace(both, time=datetime(2020, 5, 17, 12, tzinfo=timezone.utc)))
    assert gallery.verify("bo", ecg.Recording(two_leads(3), 250, ["I", "II"]))
    assert "2020-05-17" in str(command("list", tmp_path / "people.db", "bo"))


@pytest.mark.parametrize("year", [1960, 2020])
def test_a_files_date_comes_with_it(year, tmp_path):
    samples, made = ecg.simulate(1).samples[:, None], datetime(year, 5, 17)
    wfdb.wrsamp("dated", 250, ["mV"], ["I"], samples, fmt=["16"], base_datetime=made, write_dir=str(tmp_path))
    recording = ecg.read(tmp_path / "dated.hea")
    assert recording.time.date() == made.date() and len(ecg.Gallery().enroll("bo", recording)) == 1


@pytest.mark.filterwarnings("ignore::ecg_biometrics.EcgWarning")
def test_five_people_of_heartprint_are_identified_on_another_day(data, tmp_path):
    def session(number, person):
        return [ecg.read(file, rate=250) for file in sorted(data.glob(f"heartprint/Session-{number}/{person}/*"))]

    gallery, members = ecg.Gallery(tmp_path / "people.db"), ["002", "004", "006", "008", "010"]
    for person in members:
        gallery.enroll(person, *session(1, person))
    for person in [*members, "012", "014"]:
        assert {gallery.identify(own).match for own in session(2, person)} == {person if person in members else None}
