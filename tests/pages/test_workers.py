import threading

from pages.ui.shell.workers import Job, Turns
from tdmckp_core import ProblemError

PATIENCE = 30


class LongWork:
    """Asks for its turn at once, and then runs until it is cancelled."""

    def __init__(self, visitor, turns):
        self.has_turn = threading.Event()
        self.job = Job("key", self._work, visitor, turns)

    def _work(self, job):
        job.report(0.5)
        if not job.cancel.is_set():
            self.has_turn.set()
        job.cancel.wait(PATIENCE)

    def cancel(self):
        self.job.cancel.set()
        assert self.job.done.wait(PATIENCE)


def test_one_visitor_cannot_take_every_turn():
    turns = Turns(in_all=2, each=1, head_start=0)
    first = LongWork("greedy", turns)
    assert first.has_turn.wait(PATIENCE)
    second, other = LongWork("greedy", turns), LongWork("other", turns)
    assert other.has_turn.wait(PATIENCE)
    assert not second.has_turn.is_set()
    first.cancel()
    assert second.has_turn.wait(PATIENCE)
    second.cancel()
    other.cancel()


def test_short_work_needs_no_turn_and_waiting_work_can_be_cancelled():
    short = Job("key", lambda job: job.report(0.5) or 42, "visitor", Turns(in_all=0, head_start=PATIENCE))
    assert short.done.wait(PATIENCE)
    assert (short.value, short.was_cancelled) == (42, False)
    waiting = LongWork("visitor", Turns(in_all=0, head_start=0))
    waiting.cancel()
    assert waiting.job.was_cancelled
    assert not waiting.has_turn.is_set()


def test_work_that_fails_keeps_its_error_and_gives_its_turn_back():
    def fail(job):
        job.report(0)
        raise ProblemError("No value.")

    turns = Turns(in_all=1, head_start=0)
    failed = Job("key", fail, "visitor", turns)
    assert failed.done.wait(PATIENCE)
    assert str(failed.error) == "No value."
    after = LongWork("visitor", turns)
    assert after.has_turn.wait(PATIENCE)
    after.cancel()
