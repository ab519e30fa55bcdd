"""A job's table, whose rows are measured when they are asked for."""
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from score.programs import CannotScore

System = TypeVar("System")


@dataclass(frozen=True)
class Table(Generic[System]):
    caption: str
    columns: Mapping[str, str]  # each title, and the format of its figures
    ours: Mapping[str, System]
    others: Mapping[str, System]
    measure: Callable[[System], Iterable[float]]

    def row(self, name: str) -> dict[str, float]:
        return dict(zip(self.columns, self.measure({**self.ours, **self.others}[name]), strict=True))

    def print_markdown(self) -> None:
        """A peer that fails is named and left out."""
        print(f"{self.caption}\n\n| | {' | '.join(self.columns)} |\n|---|{'--:|' * len(self.columns)}")
        for name in [*self.ours, *self.others]:
            try:
                figures = self.row(name)
            except CannotScore as error:
                if name in self.ours:
                    raise
                print(f"score: left out {name}: {error}", file=sys.stderr)
                continue
            cells = (written(figures[title], form) for title, form in self.columns.items())
            print(f"| {f'`{name}`' if name in self.ours else name} | {' | '.join(cells)} |", flush=True)


def written(figure: float, form: str) -> str:
    if math.isnan(figure):
        return "–"
    return format(float(format(figure, form)) + 0.0, form).replace("-", "−")  # the sum turns -0 into 0
