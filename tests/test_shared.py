"""The wording and the evidence that all models share."""

import pytest
from scipy import integrate, stats

from reliagrowth_kit import _evidence, _words, course


@pytest.mark.parametrize(
    ("x", "words"),
    [(2_730_294, "2.73 million"), (999_999, "1 million"), (17_454, "17,500"), (0.01234, "0.0123")],
)
def test_an_amount_is_rounded(x, words):
    assert _words.amount(x) == words


@pytest.mark.parametrize(
    ("share", "words"), [(0.935, "93.5%"), (0.99996, "99.996%"), (1, "100%"), (2e-5, "0.002%")]
)
def test_a_chance_never_looks_like_a_certainty(share, words):
    assert _words.percent(share) == words


@pytest.mark.parametrize(("successes", "trials"), [(20, 30), (0, 9), (10, 10)])
def test_the_record_alone(successes, trials):
    exact = stats.binomtest(successes, trials).proportion_ci(0.9)
    assert _evidence.exact_bounds(successes, trials) == pytest.approx(exact, abs=1e-9)
    chance = integrate.quad(lambda p: p**successes * (1 - p) ** (trials - successes), 0, 1)[0]
    weighing = _evidence.Weighing(_evidence.log_uniform_evidence(successes, trials), 0, 0)
    assert weighing.ratio == pytest.approx(chance)


def test_an_exercise_is_checked_without_giving_the_answer_away():
    assert course.check([1.0001, 2], [1, 2], hint="")
    for wrong in (3, [4, 4], "four"):
        verdict = course.check(wrong, 4, hint="Square it.")
        assert not verdict and "Square it." in repr(verdict) and "4" not in repr(verdict)
    assert "Not tried" in repr(course.check(..., 4, hint=""))
