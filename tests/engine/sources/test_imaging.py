from dataclasses import replace

import mne
import numpy as np
import pytest
from nibabel.freesurfer import write_annot, write_geometry
from scipy.spatial import ConvexHull

from schizogui.analyses.imaging import imaging_for
from schizogui.analyses.result import Key
from schizogui.base.errors import InputError
from schizogui.electrodes.sites import fit_sphere, layout_positions
from schizogui.io.reading import read_recording
from schizogui.preprocess.operators import eeg_info
from schizogui.preprocess.settings import Anatomy
from schizogui.sources import inverse
from schizogui.sources.forward import CONDUCTIVITIES, forward_model
from schizogui.sources.head import BEM_LAYERS, freesurfer_head, template_head
from schizogui.sources.template import template
from tests.support import cleaning_of, eeg, fractional_noise, in_memory, run_analysis

REGION = "lateraloccipital-lh"
OCCIPITAL_LOBE = ("lateraloccipital", "cuneus", "lingual", "pericalcarine")
CAP = list(layout_positions("biosemi64"))


def lead_field(head, info, count):
    forward = forward_model(head, info, count)
    return mne.convert_forward_solution(forward, force_fixed=True, use_cps=False, verbose="error")[
        "sol"
    ]["data"]


def cap_info():
    return eeg_info(in_memory(eeg(0, 5)[[0] * 64], CAP).header.channels)


def planted(rng, info, sfreq):
    """The paper's five minutes of a patch with H = 0.8 in a cortex with H = 0.3, at the sensors.

    The patch is twice the rest in the middle of the fitted scales. Over white noise it would
    rule the slow scales of every source, and no map of c1 could show where it lies.
    """
    head = template_head()
    field, inside = (
        lead_field(head, info, 8196),
        np.flatnonzero(head.regions["aparc"][:8196] == REGION),
    )
    middle = inside[head.points[inside, 1].argmin()]
    patch = inside[np.linalg.norm(head.points[inside] - head.points[middle], axis=1) < 0.012]
    course = np.cumsum(fractional_noise(rng, 0.8, 1, 300 * sfreq)[0])
    rest = sum(
        part @ np.cumsum(fractional_noise(rng, 0.3, 41, len(course)), axis=1)
        for part in np.hsplit(field[:, ::20], 10)
    )
    own, lag = np.outer(field[:, patch].sum(axis=1), course), sfreq // 4
    own, rest = (part / (part[:, lag:] - part[:, :-lag]).std() for part in (own, rest))
    return 2 * own + rest


def assert_found(clean):
    result = run_analysis("criticality", clean, low_hz=0.5)
    by_region = {
        k.location: v
        for k, v in result.features.items()
        if (k.feature, k.estimator) == ("c1", "sources") and k.location != "global"
    }
    # c1 ignores size, so it is as high in quiet neighbours; the current's peak gives the region.
    head, kernel, _ = imaging_for(clean, inverse.InverseSettings(n_sources=8196))
    assert (
        head.regions["aparc"][(kernel @ clean.unreferenced[:, ::50]).std(axis=1).argmax()] == REGION
    )
    assert by_region[REGION] == pytest.approx(0.8, abs=0.12)
    assert np.median(list(by_region.values())) < by_region[REGION] - 0.2
    assert max(by_region, key=by_region.get)[:-3] in OCCIPITAL_LOBE


def test_the_boundary_elements_match_a_layered_sphere():
    head, info = template_head(), cap_info()
    places = np.array([channel["loc"][:3] for channel in info["chs"]])
    centre, radius = fit_sphere(places)
    for channel, place in zip(info["chs"], places - centre, strict=True):
        channel["loc"][:3] = centre + radius * place / np.linalg.norm(place)
    icosahedron, shares = mne.surface._get_ico_surface(3), (1, 0.92, 0.87)
    offsets = head.points[:300] - head.points.mean(axis=0)
    ball = replace(
        head,
        points=centre + offsets * 0.7 * radius / np.linalg.norm(offsets, axis=1).max(),
        layers=[
            (centre + icosahedron["rr"] * radius * share, icosahedron["tris"]) for share in shares
        ],
        head_to_mri=np.eye(4),
    )
    sphere = mne.make_sphere_model(
        centre, radius, relative_radii=shares[::-1], sigmas=CONDUCTIVITIES, verbose="error"
    )
    forward = forward_model(ball, info, 300)
    exact = mne.make_forward_solution(
        info, None, forward["src"], sphere, meg=False, verbose="error"
    )
    ours, theirs = (
        own["sol"]["data"] - own["sol"]["data"].mean(axis=0) for own in (forward, exact)
    )
    # The usual two errors of a lead field: its pattern, and its gain, which no measure here reads.
    assert np.linalg.norm(ours / np.linalg.norm(ours) - theirs / np.linalg.norm(theirs)) < 0.03
    assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(theirs), rel=0.07)


def test_the_templates_lead_field_resembles_a_spheres():
    head, info = template_head(), cap_info()
    forward = forward_model(head, info, 500)
    sphere = mne.make_sphere_model(
        "auto", "auto", info, relative_radii=(0.9, 0.95, 1), sigmas=CONDUCTIVITIES, verbose="error"
    )
    exact = mne.make_forward_solution(
        info, None, forward["src"], sphere, meg=False, verbose="error"
    )
    ours = forward["sol"]["data"].reshape(64, -1, 3)[:, exact["src"][0]["vertno"]].reshape(64, -1)
    alike = [np.corrcoef(a, b)[0, 1] for a, b in zip(ours.T, exact["sol"]["data"].T, strict=True)]
    assert np.median(alike) > 0.95


def test_sloreta_finds_single_sources_and_is_cached(monkeypatch):
    head, info, settings = template_head(), cap_info(), inverse.InverseSettings(n_sources=8196)
    kernel = inverse.inverse_kernel(head, info, settings)
    assert abs(kernel @ lead_field(head, info, 40)).argmax(axis=0).tolist() == list(range(40))
    monkeypatch.setattr(inverse, "forward_model", None)
    np.testing.assert_array_equal(inverse.inverse_kernel(head, info, settings), kernel)


def test_a_patch_is_found_in_eeg(rng):
    recording = in_memory(planted(rng, cap_info(), 128), CAP)
    assert_found(
        cleaning_of(recording, bad_channels=False, bad_spans=False, highpass_hz=None).clean
    )


def test_a_patch_is_found_in_a_real_meg_helmet(rng, shared, tmp_path):
    info = mne.io.read_info(shared / "formats/fif/sample_audvis_trunc_raw_sss.fif", verbose="error")
    info = mne.pick_info(info, mne.pick_types(info, "grad", exclude=()))
    for name, data in (("a", planted(rng, info, 300)), ("room", rng.standard_normal((204, 9000)))):
        mne.io.RawArray(data * 1e-13, info, verbose="error").save(
            tmp_path / f"{name}_raw.fif", verbose="error"
        )
    clean = cleaning_of(
        read_recording(tmp_path / "a_raw.fif"),
        bad_channels=False,
        bad_spans=False,
        highpass_hz=None,
    ).clean
    assert clean.unit == "fT/cm"
    assert_found(replace(clean, anatomy=Anatomy(empty_room=str(tmp_path / "room_raw.fif"))))
    assert np.isfinite(
        run_analysis("fractal-dimension", clean, length_s=20, inverse={"n_sources": 8196}).features[
            Key("fractal-dimension", "fdi")
        ]
    )


def write_subject(folder, rng):
    """The template as a FreeSurfer subject, its vertices shuffled."""
    head, arrays = template_head(), template()
    for part in ("surf", "label", "bem"):
        (folder / part).mkdir(parents=True)
    for side, own in (("lh", ~arrays["is_right"]), ("rh", arrays["is_right"])):
        order = rng.permutation(np.flatnonzero(own))
        sphere = arrays["sphere"][order].astype(float)
        triangles = ConvexHull(sphere).simplices
        inward = np.linalg.det(sphere[triangles]) < 0
        triangles[inward] = triangles[inward, ::-1]
        write_geometry(folder / f"surf/{side}.sphere.reg", 100 * sphere, triangles)
        write_geometry(folder / f"surf/{side}.white", 1000 * head.points[order], triangles)
        names, labels = np.unique(
            [name[:-3] for name in head.regions["aparc"][order]], return_inverse=True
        )
        for atlas, prefix in (("aparc", ""), ("aparc.a2009s", "G_")):
            colours = np.column_stack([np.arange(1, len(names) + 1), np.ones((len(names), 3), int)])
            write_annot(
                folder / f"label/{side}.{atlas}.annot", labels, colours, [prefix + n for n in names]
            )
    for name, (vertices, triangles) in zip(BEM_LAYERS, head.layers, strict=True):
        write_geometry(folder / f"bem/{name}.surf", 1000 * vertices, triangles)
    mne.write_trans(
        folder / f"bem/{folder.name}-trans.fif",
        mne.transforms.Transform("head", "mri", head.head_to_mri),
    )
    return folder


def test_a_freesurfer_subject_maps_onto_the_template(rng, tmp_path):
    folder = write_subject(tmp_path / "person", rng)
    own, head = freesurfer_head(folder, None), template_head()
    np.testing.assert_allclose(own.points, head.points, atol=1e-6)
    assert own.regions["aparc"].tolist() == head.regions["aparc"].tolist()
    assert np.median((own.normals * head.normals).sum(axis=1)) > 0.95
    clean = replace(
        cleaning_of(in_memory(eeg(0, 60))).clean, anatomy=Anatomy(freesurfer=str(folder))
    )
    result = run_analysis("criticality", clean, parcellation="aparc.a2009s")
    assert Key("criticality", "c1", "", "G_insula-lh", "sources") in result.features
    (folder / "surf/rh.white").unlink()
    with pytest.raises(InputError, match=r"rh\.white"):
        freesurfer_head(folder, None)


def test_the_bundled_boundary_elements_give_the_lead_field_that_mne_solves():
    bundled = template_head()
    solved_anew = replace(bundled, layers=list(bundled.layers))
    ours, theirs = (lead_field(head, cap_info(), 500) for head in (bundled, solved_anew))
    assert np.abs(ours - theirs).max() < 1e-5 * np.abs(theirs).max()
