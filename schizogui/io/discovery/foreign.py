"""Formats that are known but not read, each with the way to a file that is."""

import re
from pathlib import Path

_AS_EDF = "Export it as EDF from the program that recorded it."
# By ending: the format's name, and how to export it.
_MAKERS_OWN = {
    ".trc": ("Micromed", "Export it as EDF from SystemPlus or Brain Quick."),
    ".e": ("Nicolet .e", "Export it as EDF from NicoletOne or Nicolet Reader."),
    ".erd": ("Natus", "Export it as EDF from NeuroWorks."),
    ".nxe": ("Nexstim", _AS_EDF),
    ".ezdata": ("Cadwell", "Export it as EDF from Arc."),
    ".sdy": ("Compumedics", "Export it as EDF from Profusion."),
    ".nspack": ("Neurosoft", "Export it as EDF from Neuron-Spectrum."),
    ".bvrh": ("BrainVision Recording Format", "Export it as .vhdr or EDF from Analyzer."),
}
# These endings are used for much else, and so do not make a file in a folder a recording.
_SHARED_ENDINGS = {
    ".nedf": ("Neuroelectrics NEDF", "Use the .easy or .edf file that NIC saves beside it."),
    ".muse": ("Muse", "Convert it to CSV with Muse Player."),
    ".acq": ("Biopac", "Save it as EDF or text from AcqKnowledge."),
    ".smr": ("Spike2", "Export it as EDF or text from Spike2."),
    ".besa": ("BESA", "Export it as EDF from BESA Research."),
    ".foc": ("BESA", "Export it as EDF from BESA Research."),
    ".nwb": ("Neurodata Without Borders", "Save its signal as EDF, .mat or .npy."),
    ".dcm": ("DICOM", _AS_EDF),
    **dict.fromkeys(
        (".pkl", ".pickle", ".pt", ".joblib"),
        ("Python pickle", "Opening one could run code. Save its signal as .npy or .npz."),
    ),
    **dict.fromkeys((".rds", ".rdata", ".rda"), ("R", "Save its signal as CSV.")),
    ".parquet": ("Parquet", "Save its signal as CSV."),
}
_BY_SIGNATURE = {
    rb"\* MICROMED": _MAKERS_OWN[".trc"],
    rb"BCI2000V=|HeaderLen=": ("BCI2000", "Convert it to BrainVision with BCI2000Export."),
    rb"\x89HDF": ("HDF5", "Export it as EDF or .mat, from g.Recorder if it is g.tec's."),
}
FOREIGN_ENDINGS = tuple(_MAKERS_OWN)


def why_not_read(path: Path) -> str | None:
    """A sentence that names the file's format and the way to export it, if it is known."""
    with path.open("rb") as file:
        start = file.read(32)
    signed = (known for signature, known in _BY_SIGNATURE.items() if re.match(signature, start))
    known = (_MAKERS_OWN | _SHARED_ENDINGS).get(path.suffix.lower()) or next(signed, None)
    return f"{known[0]} files cannot be read. {known[1]}" if known else None
