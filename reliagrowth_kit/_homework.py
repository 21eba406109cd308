"""One student's case, as each model's ``_homework.draw(random)`` returns it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    """The student sets the variable `name`. A number is right within `tolerance` of `answer`."""

    name: str
    text: str
    answer: float | str
    tolerance: float = 0


@dataclass(frozen=True)
class Homework:
    """`story` is Markdown, and `data` is Python source that defines the case's inputs."""

    story: str
    data: str
    questions: Sequence[Question]
