"""A model's PDF, under the headings of TRIPOD+AI."""

from datetime import date
from pathlib import Path

from ..base.errors import InputError
from ..base.text import DISCLAIMER, listed
from ..classify.model import Card, Model
from ..figures import model_figures
from ..figures.charts.spec import Table
from ..figures.check_figures import check_figures, check_sentences
from ..people.groups import spoken
from .document import Document, Paper
from .provenance import methods, software

_UNKNOWN = "Not known to SchizoGUI; the authors must supply it."
_OPEN_SCIENCE = ("Funding", "Conflicts of interest", "Protocol", "Registration", "Data sharing")


def write_model_report(model: Model, path: Path, paper: Paper = "a4") -> Path:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path.name}: A model's report is saved as .pdf.")
    card, (first, second) = model.card, map(spoken, model.card.groups)
    subtitle = f"A model that tells {second} from {first} at rest · report of {date.today()}"
    document = Document(card.name, subtitle, paper, card.simulated)
    document.aside(
        "The headings are those of TRIPOD+AI (Collins et al. 2024, "
        "doi:10.1136/bmj-2023-078378). What the software cannot know is marked."
    )
    document.heading("Abstract")
    document.paragraph(f"{card.data} {model_figures.accuracy_text(model)}")
    for check in card.checks:
        document.paragraph(" ".join(check_sentences(check)[:2]), f"{check.where}.")
    document.heading("Introduction")
    aim = f"To estimate whether a resting recording is more like {second} or like {first}."
    document.paragraphs([("Background", _UNKNOWN), ("Objectives", aim)])
    document.heading("Methods")
    document.paragraphs(_methods(model))
    document.heading("Open science")
    sharing = f"It was made by {card.software}, which is under the MIT licence."
    document.paragraphs([*((name, _UNKNOWN) for name in _OPEN_SCIENCE), ("Code sharing", sharing)])
    document.heading("Patient and public involvement")
    document.paragraph(_UNKNOWN)
    document.heading("Results")
    _results(document, model)
    document.heading("Discussion")
    usability = (
        "It needs 20 s of clean signal and three quarters of its electrodes, and gives no number "
        "otherwise. Validate it on your own people before relying on it. It cannot diagnose, or "
        "rule out, any condition."
    )
    document.paragraph(model_figures.verdict_text(model), "Interpretation.")
    document.paragraph(" ".join(card.limits), "Limitations.")
    document.paragraph(usability, "Usability in current care.")
    settings = model.settings.model_dump(mode="json")
    about = {"notice": DISCLAIMER, "software": software(), "settings": settings}
    return document.save(path, about | {"card": card.model_dump(mode="json")})


def _methods(model: Model) -> list[tuple[str, str]]:
    card, validation = model.card, model.card.validation
    setups = f" Recorded as {listed(map(str, card.setups))}." if card.setups else ""
    (cleaning, *measures) = methods(model.settings, model.signature.analyses, model.signature)
    predictors = " ".join([card.features, *(text for _, text in measures)])
    fairness = (
        "Nothing was done to make it equally accurate for all. Validation at a site reports its "
        "accuracy by sex and age."
    )
    evaluated = listed(dict.fromkeys(check.where for check in card.checks))
    evaluation = "It has not been validated on a separate study."
    if evaluated:
        evaluation = f"It was also tested on other people: {evaluated}."
    size = f"All {card.n_people} people at hand were used; no size was calculated beforehand."
    output = f"The probability of {card.groups[1]} among equally many of both groups."
    return [
        ("Data", f"{card.data}{setups} The dates of recording are not kept."),
        ("Participants", f"Eligibility and treatment: {_UNKNOWN}"),
        ("Data preparation", cleaning[1]),
        ("Outcome", f"The group, {listed(card.groups)}. How it was assessed: {_UNKNOWN}"),
        ("Predictors", predictors),
        ("Sample size", size),
        ("Missing data", "A missing measure takes the mean of the training fold."),
        ("Analytical methods", f"{_learner_text(card)} Validation: {validation.scheme}."),
        ("Class imbalance", "The groups were weighted as if of one size, in calibration too."),
        ("Fairness", fairness),
        ("Model output", f"{output} {model_figures.label_record_text(model)}"),
        ("Training versus evaluation", evaluation),
        ("Ethical approval", _UNKNOWN),
    ]


def _learner_text(card: Card) -> str:
    penalties = listed(f"{penalty:g}" for penalty in card.recipe.penalties)
    learner = card.recipe.learner.description.format(penalties=penalties)
    return (
        f"{learner} Scaling, the choice of features, tuning and Platt's calibration saw only the "
        "training folds, which hold whole people."
    )


def _results(document: Document, model: Model) -> None:
    card, validation = model.card, model.card.validation
    by_group = zip(card.groups, validation.held_out, strict=True)
    sizes = listed(f"{len(probabilities)} {group}" for group, probabilities in by_group)
    ages = " Ages ran from {:g} to {:g}.".format(*card.age_range) if card.age_range else ""
    specification = (
        "The model's file is plain JSON, and holds every weight or tree, the scaling, the "
        "calibration and the settings."
    )
    document.paragraph(f"{card.n_subjects} recordings of {sizes}.{ages}", "Participants.")
    document.paragraph(dict(model_figures.card_sections(model))["Features"], "Model development.")
    document.paragraph(specification, "Model specification.")
    document.heading("Model performance", 2)
    figures = model_figures.validation_figures(model)
    document.figures(sorted(figures, key=lambda figure: isinstance(figure, Table)))
    for check in card.checks:
        when = "" if check.fit == model.fit_digest else ", before it was adapted"
        document.heading(f"Validation at {check.where}, {check.date}{when}", 2)
        document.paragraph(" ".join(check_sentences(check)))
        document.figures(check_figures(check))
    document.heading("Model updating", 2)
    if before := card.before_adapting:
        document.paragraph(
            "Its calibration and decision thresholds were fitted again at a new site; its weights "
            f"were kept. Where it was trained, its AUC was {before.figures['auc'].text()}."
        )
    else:
        document.paragraph("It has not been updated.")
