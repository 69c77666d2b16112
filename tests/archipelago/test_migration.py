from collections import Counter

import numpy as np
import pytest

from islands.archipelago.island import Report
from islands.archipelago.migration import Migrant, emigrants, immigrate
from islands.archipelago.post import AsynchronousPost, SynchronousPost
from islands.kernels.packing import pack
from tests.support import crew_problem
from tests.variants.test_variants import make


def island(costs, preset="paper"):
    """Member m starts its first activity at 10 m."""
    variant = make(("activity-list", preset), pack(crew_problem(1, ("a", 1, 1))), 100, population=len(costs))
    population = variant.search.population
    population.costs[:], population.starts[:, 0] = costs, 10 * np.arange(len(costs))
    population.census.members, population.census.spread = len(costs), 10
    return variant


def arrive(variant, start, cost, policy):
    accepted = immigrate(variant, Migrant(np.int32(start).tobytes(), cost, 0), policy)
    return accepted, variant.search.population.costs.tolist()


def test_the_best_leave_but_never_an_infeasible_one():
    assert [migrant.cost for migrant in emigrants(island([7, 5, 1e100, 6]), 0, 2, "best")] == [5, 6]
    assert sorted(migrant.cost for migrant in emigrants(island([7, 5, 1e100, 6]), 0, 9, "random")) == [
        5,
        6,
        7,
    ]


@pytest.mark.parametrize(
    ("policy", "shares"), [("random", [1 / 3] * 3), ("tournament", [5 / 9, 3 / 9, 1 / 9])]
)
def test_random_selections(policy, shares):
    variant = island([7, 5, 6])
    counts = Counter(emigrants(variant, 0, 1, policy)[0].cost for _ in range(3000))
    assert [counts[cost] / 3000 for cost in (5, 6, 7)] == pytest.approx(shares, abs=0.03)


def test_replacement():
    assert arrive(island([5, 8, 9, 7]), 2, 6, "worst") == (True, [5, 8, 6, 7])
    assert arrive(island([5, 8, 9, 7]), 2, 6, "most-similar") == (True, [5, 6, 9, 7])
    variant, replaced = island([5, 8, 9, 7]), set()
    for start in range(100, 140):
        variant.search.population.costs[:] = [5, 8, 9, 7]
        replaced.add(arrive(variant, start, 6, "random")[1].index(6))
    assert replaced == {1, 2, 3}


def test_a_migrant_displaces_no_better_member_and_enters_once():
    assert arrive(island([5, 8]), 2, 9, "random") == (False, [5, 8])
    assert arrive(island([5, 8]), 0, 5, "worst") == (False, [5, 8])


def test_in_a_tuned_island_it_competes_with_its_neighbours():
    assert arrive(island([5, 8, 9], "tuned"), 2, 6, "worst") == (False, [5, 8, 9])
    assert arrive(island([5, 8, 9], "tuned"), 12, 6, "worst") == (True, [5, 6, 9])


def test_a_member_leaves_a_tuned_island_once_and_a_migrant_stays():
    variant = island([7, 5, 9, 8], "tuned")
    assert arrive(variant, 50, 6, "worst") == (True, [7, 5, 6, 8])
    assert [[each.cost for each in emigrants(variant, 0, 2, "best")] for _ in range(3)] == [[5, 7], [8], []]


def test_the_best_of_a_paper_island_leave_every_time():
    variant = island([7, 5, 9, 8])
    assert emigrants(variant, 0, 2, "best") == emigrants(variant, 0, 2, "best")


def report(*migrants):
    return Report(0, True, 0, None, [], list(migrants), 0, "")


def to_the_other(source, epoch):
    return [1 - source]


def test_synchronous_post_lets_an_island_run_one_epoch_ahead():
    post = SynchronousPost(2)
    assert (
        post.hand_in(0, 0, report("first"), to_the_other)
        == post.hand_in(0, 1, report("second"), to_the_other)
        == {}
    )
    assert (post.may_begin(1), post.may_begin(2)) == (True, False)
    assert post.hand_in(1, 0, report("reply"), to_the_other).keys() == {0, 1}
    assert post.may_begin(2)
    assert (post.collect(1, 1), post.collect(1, 2), post.collect(0, 2)) == ([], ["first"], ["reply"])


def test_asynchronous_post_keeps_the_latest_and_holds_nobody_up():
    post = AsynchronousPost()
    post.hand_in(0, 0, report("old"), to_the_other), post.hand_in(0, 1, report("new"), to_the_other)
    assert post.may_begin(99)
    assert (post.collect(1, 1), post.collect(1, 2)) == (["new"], [])
