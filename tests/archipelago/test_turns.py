from hypothesis import given
from hypothesis import strategies as st

from islands.archipelago.turns import Turns


@given(st.lists(st.tuples(st.sampled_from(["add", "take", "release"]), st.integers(0, 3)), max_size=60))
def test_the_longest_waiting_island_with_a_free_host_is_next(steps):
    turns, waiting, taken = Turns([0]), [], {0}
    for island, (step, host) in enumerate(steps):
        if step == "add":
            turns.add(island, host)
            waiting.append((island, host))
        elif step == "release" and host in taken:
            turns.release(host)
            taken.remove(host)
        elif step == "take":
            first = next((each for each in waiting if each[1] not in taken), None)
            assert turns.take() == (first and first[0])
            if first:
                waiting.remove(first)
                taken.add(first[1])
