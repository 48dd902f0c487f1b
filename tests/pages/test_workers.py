import threading

from pages.ui.shell.workers import Job, WorkerSlots
from tdmckp_core import ProblemError

PATIENCE = 30


class LongWork:
    """Asks for its slot at once, and then runs until it is cancelled."""

    def __init__(self, visitor, slots):
        self.has_slot = threading.Event()
        self.job = Job("key", self._work, visitor, slots)

    def _work(self, job):
        job.report(0.5)
        if not job.cancel.is_set():
            self.has_slot.set()
        job.cancel.wait(PATIENCE)

    def cancel(self):
        self.job.cancel.set()
        assert self.job.done.wait(PATIENCE)


def test_one_visitor_cannot_take_every_slot():
    slots = WorkerSlots(in_all=2, each=1, head_start=0)
    first = LongWork("greedy", slots)
    assert first.has_slot.wait(PATIENCE)
    second, other = LongWork("greedy", slots), LongWork("other", slots)
    assert other.has_slot.wait(PATIENCE)
    assert not second.has_slot.is_set()
    first.cancel()
    assert second.has_slot.wait(PATIENCE)
    second.cancel()
    other.cancel()


def test_short_work_needs_no_slot_and_waiting_work_can_be_cancelled():
    short = Job(
        "key", lambda job: job.report(0.5) or 42, "visitor", WorkerSlots(in_all=0, head_start=PATIENCE)
    )
    assert short.done.wait(PATIENCE)
    assert (short.value, short.was_cancelled) == (42, False)
    waiting = LongWork("visitor", WorkerSlots(in_all=0, head_start=0))
    waiting.cancel()
    assert waiting.job.was_cancelled
    assert not waiting.has_slot.is_set()


def test_work_that_fails_keeps_its_error_and_gives_its_slot_back():
    def fail(job):
        job.report(0)
        raise ProblemError("No value.")

    slots = WorkerSlots(in_all=1, head_start=0)
    failed = Job("key", fail, "visitor", slots)
    assert failed.done.wait(PATIENCE)
    assert str(failed.error) == "No value."
    after = LongWork("visitor", slots)
    assert after.has_slot.wait(PATIENCE)
    after.cancel()
