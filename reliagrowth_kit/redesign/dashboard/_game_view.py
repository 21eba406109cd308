"""The page's game: run the program against a hidden state, then see the truth."""

from functools import partial

from matplotlib.axes import Axes

from reliagrowth_kit import redesign
from reliagrowth_kit.redesign import plots
from reliagrowth_kit.redesign.dashboard import _data, _views
from reliagrowth_kit.ui.blocks import Block, Figure, Note, Table
from reliagrowth_kit.ui.controls import Action, Steps, seed
from reliagrowth_kit.ui.spec import Run, View

_EVENTS = {"pass": "The test passed.", "fail": "The test failed."}
_REDESIGNED = "You redesigned. Only tests can tell whether it helped."
_RULES = (
    "The design's state is hidden. Test and redesign as you see fit, then build as many working "
    "systems as you can. Everyone with the same seed has the same luck."
)


def _show(run: Run) -> list[Block]:
    choices = run.values["choices"]
    if "build" in choices:  # a second click on Build must not spoil the game
        choices = choices[: choices.index("build") + 1]
    game = redesign.play(run.result.program, choices, seed=run.values["seed"])
    if game.debrief:
        return _debrief(game, game.debrief)
    news = _RULES
    if game.moves:
        tested = game.moves[-1] != choices[-1]
        news = f"Move {len(choices)}: {_EVENTS[game.moves[-1][-4:]] if tested else _REDESIGNED}"
    draw = partial(plots.history, game.program, moves=game.moves)
    caption = "All that you can know so far. Darker states are more reliable."
    return [Note(news), Figure(draw, caption, height=250), _views.standing(game.now)]


def _debrief(game: redesign.Game, end: redesign.Debrief) -> list[Block]:
    text = (
        f"You built {end.built:,} systems in state {end.state} (reliability {end.reliability:g}), "
        f"and {end.working:,} of them work. The plan expected {end.best_value:,.1f}. Your choices "
        f"lost {end.total_loss:,.1f}, and luck {'added' if end.luck >= 0 else 'took'} "
        f"{abs(end.luck):,.1f}."
    )

    def draw(left: Axes, right: Axes) -> None:
        plots.history(game.program, left, moves=game.moves, truth=[t.state for t in end.turns])
        plots.losses(end, right)

    table = {
        "Choice": range(1, len(end.turns) + 1),
        "Budget": [turn.budget for turn in end.turns],
        "True state": [turn.state for turn in end.turns],
        "You chose": [t.choice + f" ({t.move[-4:]})" * (t.move != t.choice) for t in end.turns],
        "Best move": [turn.best_action for turn in end.turns],
        "Lost": [turn.loss for turn in end.turns],
    }
    costly = [row for row, turn in enumerate(end.turns) if turn.loss >= 0.05]
    caption = "A loss is judged on what you could know when you chose, so luck plays no part in it."
    formats = {"Budget": ",.10g", "Lost": ",.1f"}
    return [
        Note(text),
        Figure(draw, caption, panels=2, height=270),
        Table(table, "The choices that lost something are marked.", formats, costly),
    ]


_PLAIN = {"test": "Test", "redesign": "Redesign", "build": "Build"}
_CHOICES = Steps(
    "choices",
    "Your next move",
    [],
    options=_PLAIN,
    undo=False,
    varies=lambda values: {
        "options": {**_PLAIN, **{m.name: m.name for m in _data.offered(values)}}
    },
    tip="Building spends all that is left, and shows the truth.",
    when=lambda values: "build" not in values["choices"],
)
_AGAIN = Action(
    "Start again",
    lambda *_: {"choices": []},
    tip="Change the seed for different luck",
    when=lambda values: bool(values["choices"]),
)
VIEW = View("Game", _show, [_CHOICES, seed(), _AGAIN], more=True)
