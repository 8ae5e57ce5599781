"""Solve the template head's boundary elements for EEG. Run it after build_template_head.py."""

from pathlib import Path

import mne

from schizogui.sources.forward import TEMPLATE_BEM, solve_bem
from schizogui.sources.head import template_head

OUTPUT = Path(__file__).parents[1] / "resources" / TEMPLATE_BEM


def main() -> None:
    bem = solve_bem(template_head(), is_meg=False)
    # Electrodes read only the scalp's rows. Zeros in the others make the file a third of the size.
    bem["solution"][bem["surfs"][0]["np"] :] = 0
    mne.write_bem_solution(OUTPUT, bem, overwrite=True)


if __name__ == "__main__":
    main()
