"""A regime's options, in each form that a method takes. A form is made when first asked for."""

from functools import cached_property

from maintopt.selection.options.folding import Folded
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.space import Space
from maintopt.selection.options.supplies import Supplied, split_at_supplies


class Forms:
    def __init__(self, folded: Folded) -> None:
        self.folded = folded

    @cached_property
    def is_impossible(self) -> bool:
        """Whether some part has no option at all within the limits."""
        return not all(map(len, [*self.folded.fronts.values(), *self.folded.simple_blocks]))

    @cached_property
    def series(self) -> Menu:
        """The blocks that are fronts. With no cores, they are the whole system."""
        return Menu(self.folded.simple_blocks)

    @cached_property
    def supplied(self) -> Supplied | None:
        return split_at_supplies(self.folded) if self.folded.cores else None

    @cached_property
    def space(self) -> Space:
        return Space(self.folded)

    @property
    def needs_branching(self) -> bool:
        return not self.is_impossible and bool(self.folded.cores) and not self.supplied
