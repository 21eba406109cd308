from dataclasses import replace

import numpy as np
import pytest

from reliagrowth_kit import InputError, redesign
from reliagrowth_kit.redesign import textbook
from reliagrowth_kit.redesign.published import example

CHOICES = ["test", "redesign", "test", "test", "build"]
SMALL = redesign.Program(14, 2, 2, [0.1, 0.9], [[0.5, 0.5], [0.3, 0.7]], [0.7, 0.3])


def test_the_past_stays_fixed_and_the_truth_hidden():
    whole = redesign.play(example(), CHOICES, seed=3)
    assert whole == redesign.play(example(), CHOICES, seed=3)
    assert whole.finished
    assert whole.actions == ()
    for turns in range(len(CHOICES)):
        game = redesign.play(example(), CHOICES[:turns], seed=3)
        assert game.moves == whole.moves[:turns]
        assert game.now == example().after(game.moves)
        assert game.debrief is None


def test_losses_match_the_plain_recursion():
    game = redesign.play(SMALL, CHOICES, seed=5)
    assert game.debrief.to_frame().choice.tolist() == CHOICES
    for i, turn in enumerate(game.debrief.turns):
        exact = textbook.action_values(SMALL.after(game.moves[:i]))
        assert turn.loss == pytest.approx(max(exact.values()) - exact[turn.choice], abs=1e-9)
    assert game.debrief.built == 6


def test_luck_averages_out():
    debriefs = [redesign.play(SMALL, CHOICES[1:], seed=seed).debrief for seed in range(144)]
    luck = np.array([debrief.luck for debrief in debriefs])
    assert abs(luck.mean()) < 4 * luck.std() / 12
    assert np.mean([debrief.state == 2 for debrief in debriefs]) == pytest.approx(0.56, abs=0.13)


def test_the_budget_can_be_spent_to_nothing():
    program = replace(example(), budget=10)
    assert redesign.play(program, ["test", "redesign"], seed=0).actions == ("build",)
    assert redesign.play(program, ["test", "redesign", "build"], seed=0).debrief.working == 0


@pytest.mark.parametrize(
    "choices", [["build", "test"], ["pass"], "test", ["test"] * 201, ["test"] * 501]
)
def test_bad_choices(choices):
    with pytest.raises(InputError, match="choices"):
        redesign.play(example(), choices, seed=0)
