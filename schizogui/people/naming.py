"""Give each recording a name, and each person a code, that no other in the study has."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, count

from ..base.grouping import grouped
from .ids import may_be_a_name
from .path_entities import PathEntities, is_impersonal, is_occasion
from .plan import Entry


@dataclass(frozen=True)
class Identity:
    entry: Entry
    entities: PathEntities
    # Equal for one person's recordings.
    key: tuple[str, ...]
    # What the person is called within their dataset.
    code: str
    why: str
    # By a table's column or by the user, rather than read off the path.
    is_given: bool
    # Whether it may replace the person that the study has for it.
    is_open: bool
    is_from_folder: bool = False


def named(identities: list[Identity], notes: list[str]) -> list[Entry]:
    names = _names(identities, notes)
    members = grouped(range(len(identities)), lambda n: identities[n].key).values()
    people = [identity.entry.person for identity in identities]
    settled = [n for n, identity in enumerate(identities) if not identity.is_open]
    alone = [numbers[0] for numbers in members if _needs_no_code([identities[n] for n in numbers])]
    taken = {(people[n] or names[n]).casefold() for n in settled}
    taken |= {names[n].casefold() for n in alone}
    for numbers in members:
        opened = [n for n in numbers if identities[n].is_open]
        fixed = [n for n in numbers if not identities[n].is_open]
        if numbers[0] in alone:
            person = ""
        elif fixed:
            person = people[fixed[0]] or names[fixed[0]]
        else:
            person = _person(identities[numbers[0]], taken)
        taken.add(person.casefold())
        for n in opened:
            people[n] = person
    return [
        replace(
            identity.entry,
            name=name,
            person=person,
            why_person=identity.why if identity.is_open else "as before",
        )
        for identity, name, person in zip(identities, names, people, strict=True)
    ]


def _needs_no_code(members: list[Identity]) -> bool:
    """A person with one recording goes by its name, so that renaming it leaves no trace."""
    only = members[0]
    is_plain = only.entities.source == "file" and not (only.is_given or only.is_from_folder)
    return len(members) == 1 and is_plain


def _person(identity: Identity, taken: set[str]) -> str:
    code = identity.code
    if identity.key[0] == "typed":
        return code
    present = identity.entry.person
    if present and present.casefold() not in taken and present.startswith(code):
        return present
    # A table's column of people may hold their names, and so may a folder.
    is_safe = any(map(str.isdigit, code)) or code in identity.entities.stem
    options = _options(code, identity) if is_safe else (f"person {n}" for n in count(1))
    return next(option for option in options if option.casefold() not in taken)


def _names(identities: list[Identity], notes: list[str]) -> list[str]:
    taken = {identity.entry.name.casefold() for identity in identities}
    stems = Counter(identity.entities.stem.casefold() for identity in identities)
    recordings = Counter(identity.key for identity in identities)
    first_of: dict[str, tuple[str, ...]] = {}
    names = []
    for identity in identities:
        entities, name = identity.entities, identity.entry.name
        wanted = entities.code if entities.source == "bids" else entities.stem
        says_little = not entities.core or stems[entities.stem.casefold()] > 1
        is_listed = identity.why.startswith("its id") and not may_be_a_name(identity.code)
        if identity.is_from_folder and says_little and (is_impersonal(identity.code) or is_listed):
            is_only = recordings[identity.key] == 1
            wanted = identity.code if is_only else f"{identity.code} {entities.stem}"
        is_namesake = first_of.setdefault(wanted.casefold(), identity.key) != identity.key
        if not name:
            hints = [wanted, entities.stem] if entities.source == "bids" and not is_namesake else []
            options = chain(hints, _options(wanted, identity))
            name = next(option for option in options if option.casefold() not in taken)
            if name != wanted and is_namesake:
                notes.append(f"Another subject is named {wanted}, so this one is {name}.")
        taken.add(name.casefold())
        names.append(name)
    return names


def _options(name: str, identity: Identity) -> Iterator[str]:
    """A folder's name tells two apart only where it cannot be someone's own."""
    entities, entry = identity.entities, identity.entry
    folders = [folder.name for folder in reversed(entities.folders) if is_impersonal(folder.name)]
    if entities.source == "bids":
        of_bids = (entities.code, entities.visit, "eeg", "meg")
        folders = [folder for folder in folders if folder not in of_bids]
    # A group or a site says more about whose it is than a visit or a condition.
    folders.sort(key=is_occasion)
    yield name
    hints = [*folders[:1], " ".join(folders[:2]), *folders[1:], entry.site]
    yield from (f"{name} ({hint})" for hint in hints if hint and hint not in name)
    yield from (f"{name} ({number})" for number in count(2))
