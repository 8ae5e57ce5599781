"""An EDF+ or BDF+ file as another library reads it."""

import edfio

try:
    import pyedflib
except ModuleNotFoundError:
    # It is the stricter reader, but has no wheel for Python 3.13 or later.
    pyedflib = None


def signals_and_marks(path):
    """Each signal's samples, the marks' onsets, and their texts."""
    if pyedflib is None:
        saved = (edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf)(path)
        onsets, _, texts = zip(*saved.annotations, strict=True)
        return [signal.data for signal in saved.signals], list(onsets), list(texts)
    with pyedflib.EdfReader(str(path)) as saved:
        onsets, _, texts = saved.readAnnotations()
        signals = [saved.readSignal(n) for n in range(saved.signals_in_file)]
    return signals, list(onsets), list(texts)
