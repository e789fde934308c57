"""The work of a calculation, counted in function calls so that a busy machine changes nothing."""

import sys

import pytest

from laplan.hkt.calculator import calculate
from tests.hkt.sketch import Sketch, la, request, straight


def calls(network, condition):
    count = 0

    def profile(frame, event, argument):
        nonlocal count
        count += 1

    calculate(network, request(condition))
    previous = sys.getprofile()
    sys.setprofile(profile)
    try:
        calculate(network, request(condition))
    finally:
        sys.setprofile(previous)
    return count


def ladder(blocks, *, crossovers):
    """Double track in 20 m blocks. Track 2 falls more and more steeply, so no one path is the worst."""
    sketch = Sketch()
    for block in range(blocks):
        low, middle, high = block * 20, block * 20 + 10, block * 20 + 20
        for track in "12":
            name = sketch.interval(
                f"{track}-{block}", low, high, track=track, rise=0 if track == "1" else -min(30 - block, 27)
            )
            sketch.route(name, name, f"{track}-{block + 1}", name)
        for first, second in ("12", "21") if crossovers else ():
            steps = [(f"{first}-{block}", low, middle), (f"{second}-{block}", middle, high)]
            sketch.route(f"{first}{second}-{block}", f"{first}-{block}", f"{second}-{block + 1}", steps)
    end = sketch.interval("end", blocks * 20, blocks * 20 + 500)
    sketch.route(end, f"1-{blocks}", "E", end)
    sketch.buffers("1-0", "2-0", f"2-{blocks}", "E")
    return sketch.network()


@pytest.mark.parametrize("la_type", "ABC")
def test_thirty_crossovers_in_a_row_take_no_more_work_for_each_step_than_plain_track(la_type):
    condition = la(la_type, 600, 650)

    def work_for_each_step(network):
        return calls(network, condition) / len(calculate(network, request(condition)).workings)

    assert work_for_each_step(ladder(30, crossovers=True)) < 3 * work_for_each_step(
        ladder(30, crossovers=False)
    )


def long_line(intervals, length):
    return straight(" ".join(map(str, range(intervals))), range(0, intervals * length + 1, length))


@pytest.mark.parametrize("la_type", "ABC")
def test_ten_times_the_network_is_no_more_work(la_type):
    condition = la(la_type, 5000, 5300)
    usual, large = (calls(long_line(size, 200).network(), condition) for size in (100, 1000))
    assert large < 1.1 * usual


def test_a_walk_may_be_longer_than_pythons_stack():
    assert len(long_line(1500, 1).settings(la("A", 1300, 1301, 10))) == 1207 + 1 + 170
