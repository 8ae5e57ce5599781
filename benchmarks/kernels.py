"""Each method at its paper's size, on simulated signals, beside a peer timed in the same run."""

import numpy as np

from schizogui.analyses.coupling import BANDS, Coupling
from schizogui.analyses.methods.criticality import CriticalitySettings, source_cumulants
from schizogui.electrodes.sites import layout_positions
from schizogui.measures.signal.noise import power_law_noise
from tests.support import cleaning_of, eeg, in_memory, run_analysis

from .measuring import peak_memory, show, timed

RNG = np.random.default_rng(0)


def irasa(_):
    import yasa

    from schizogui.measures.spectral import irasa as ours

    data, factors = power_law_noise(RNG, (19, 2**14), 1.0), np.linspace(1.05, 1.5, 20)
    fast = timed(lambda: ours.irasa(data, 250, factors, 30), 5)
    # The same 15 Hann windows of 2^13 samples.
    windows = {"average": "mean", "window": "hann", "noverlap": 2**13 - 2**13 // 14}
    peer = timed(
        lambda: yasa.irasa(
            data,
            sf=250,
            hset=factors.round(4),
            win_sec=2**13 / 250,
            welch_kwargs=windows,
            return_fit=False,
            verbose="error",
        )
    )
    show(
        "IRASA, 19 × 2^14 samples, 20 factors",
        f"{1000 * fast:.0f} ms; YASA {peer:.1f} s; {peer / fast:.0f} times faster",
    )


def static(_):
    trials = eeg(0, 30, 250).reshape(19, 3, -1).swapaxes(0, 1)
    seconds = timed(lambda: Coupling(trials, 250, BANDS, 10).weights(100), 2)
    show("Static connectivity, 100 surrogates, one reference", f"{seconds:.1f} s")


def dynamic(_):
    from schizogui.measures.connectivity.likelihood import embedding_for

    clean = cleaning_of(in_memory(eeg(0, 266, 250), sfreq=250)).clean
    run_analysis("dynamic", clean, length_s=20)
    with peak_memory() as peak:
        fast = timed(lambda: run_analysis("dynamic", clean), 2)
    double = timed(lambda: run_analysis("dynamic", clean, length_s=262.144), 2)
    from tests import slow

    def plain():
        for matrix in slow.synchronization_likelihood(
            clean.data(), embedding_for(250, 0.5, 4, 0.05), range(5000, 5064)
        ):
            for cost in np.arange(15, 55, 5) / 100:
                slow.graph_indices(matrix, cost)

    peer = timed(plain) * 2**15 / 64
    show(
        "Dynamic analysis, 19 channels, 2^15 steps, 8 costs",
        f"{fast:.1f} s and {peak[0]:.0f} MB; twice the length {double:.1f} s; NumPy and bctpy "
        f"{peer / 60:.0f} min (from 64 steps); {peer / fast:,.0f} times faster",
    )


def fdi(_):
    from schizogui.measures.fractal.boxes import SIDES, grid_cells
    from schizogui.sources.template import template

    data = RNG.standard_normal((32, 19)) @ eeg(0, 150, 500)
    clean = cleaning_of(
        in_memory(data, list(layout_positions("biosemi32")), 500), bad_channels=False
    ).clean
    first = timed(lambda: run_analysis("fractal-dimension", clean, length_s=20))
    with peak_memory() as peak:
        fast = timed(lambda: run_analysis("fractal-dimension", clean))
    from tests import slow

    active = RNG.random((15002, 500)) < 0.16
    # One window of one of the six sets of sources; a dense grid takes as long for each.
    peer = timed(lambda: slow.box_counts(active, grid_cells(template()["points"]), SIDES)) * 150 * 6
    show(
        "FDI, 32 channels, 15,002 sources, 150 s at 500 Hz",
        f"{fast:.1f} s and {peak[0]:.0f} MB, after {first:.0f} s once for the montage; dense "
        f"NumPy {peer / 3600:.1f} h (from 1 s); {peer / fast:,.0f} times faster",
    )


def criticality(_):
    from schizogui.measures.fractal import leaders

    data = power_law_noise(RNG, (275, 180_000), 1.0)
    kernel, scales = RNG.standard_normal((8196, 275), np.float32), np.arange(7, 11)

    def ours():
        details = leaders.wavelet_details(data, scales[-1], 1)
        source_cumulants(
            kernel,
            details,
            scales,
            CriticalitySettings(),
            leaders.bootstrap_weights(180_000, scales, 100),
        )

    with peak_memory() as peak:
        fast = timed(ours)
    from tests import slow

    slow.pymultifracs_cumulants(data[:2], scales, 2)
    peer = timed(lambda: slow.pymultifracs_cumulants(kernel[:64] @ data, scales, 2)) * 8196 / 64
    show(
        "Criticality, 275 sensors, 8,196 sources, 5 min at 600 Hz",
        f"{fast:.1f} s and {peak[0]:.0f} MB, with intervals; pymultifracs {peer:.0f} s without "
        f"(from 64 sources); {peer / fast:.1f} times faster",
    )


def decoding(_):
    from schizogui.stats.decoding import decode

    seconds = timed(lambda: decode(RNG.standard_normal((50, 8196)), np.arange(50) < 25, 1000))
    show("Decoding map, 8,196 sources, 50 subjects, 1,000 permutations", f"{seconds:.0f} s")
