"""What a cleaning step says about itself. Forms, signatures and the Methods derive from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..base.frozen import Frozen
from ..base.signature import Contrast

if TYPE_CHECKING:
    from .cleaning import Cleaning

Options = TypeVar("Options", bound=Frozen)


class NoSettings(Frozen):
    """For a step that leaves nothing to choose."""


@dataclass(frozen=True, kw_only=True)
class Step(Generic[Options]):
    name: str
    # As it stands within a sentence.
    title: str
    # Its place among the others.
    order: int
    # Raise it when the numbers change, so that stored results are made again.
    version: int
    # Those whose numbers are near enough to be set side by side, with a caution.
    comparable_versions: tuple[int, ...] = ()
    # Their names must be its own, as all steps' settings are saved side by side.
    settings: type[Options]
    is_on: Callable[[Options], bool] = lambda settings: True
    # When off, `apply` is still called, to flag what it would have mended. It then changes nothing.
    checks_when_off: bool = False
    apply: Callable[["Cleaning", Options], None]
    # The codes of those that it may raise.
    flags: tuple[str, ...] = ()
    # Its sentence for the Methods.
    describe: Callable[[Options], str]
    # From our settings and theirs, where they differ. By default, any difference gets a caution.
    contrast: Callable[[Options, Options], Contrast | None] | None = None
    is_for_eeg_only: bool = False

    def runs(self, settings: Options) -> bool:
        return self.checks_when_off or self.is_on(settings)

    def own(self, settings: Frozen) -> dict[str, Any]:
        """Its part of all steps' settings."""
        return settings.model_dump(mode="json", include=set(self.settings.model_fields))


AnyStep = Step[Any]
