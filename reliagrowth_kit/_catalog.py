"""Which models there are. Each has a notebook named ``<number>_<model>.ipynb``."""

from pathlib import Path

# The life of a program, which is also the order of the course.
COURSE = {
    "planning": "Plan",
    "tracking": "Track",
    "projection": "Project",
    "taaf": "Test and fix",
    "bayes_stopping": "When to stop",
    "cost_benefit": "How long",
    "redesign": "Redesign",
    "allocation": "Which parts",
    "demonstration": "Demonstrate",
}


def notebook_folder() -> Path:
    """Return the notebooks: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    inside = package / "notebooks"
    return inside if inside.is_dir() else package.parent / "notebooks"


def models() -> dict[str, str]:
    """Return each model's name with its notebook's file name, by number."""
    package = Path(__file__).parent
    found = [path.stem.split("_", 1) for path in notebook_folder().glob("[0-9]*_*.ipynb")]
    found.sort(key=lambda parts: parts[0].zfill(9))
    return {name: f"{place}_{name}.ipynb" for place, name in found if (package / name).is_dir()}
