"""Run work on several threads."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial

from levelwise.methods.budget import Budget
from levelwise.methods.incumbent import Incumbent

Job = Callable[[Incumbent], None]


def run_together(jobs: Sequence[Job], budget: Budget, incumbent: Incumbent) -> None:
    """Run each job on a thread of its own, and raise the first error once all have ended.

    Under an iteration limit each gets a private incumbent, and those are merged in order, so that
    the outcome does not depend on which thread is faster.
    """
    private = budget.iterations is not None and len(jobs) > 1
    incumbents = [incumbent.fork() if private else incumbent for _ in jobs]
    errors: list[BaseException] = []

    def run(number: int) -> None:
        try:
            jobs[number](incumbents[number])
        except (Exception, KeyboardInterrupt) as error:
            errors.append(error)

    threads = [
        threading.Thread(target=copy_context().run, args=(run, number), daemon=True)
        for number in range(1, len(jobs))
    ]
    for thread in threads:
        thread.start()
    run(0)
    for thread in threads:
        thread.join()
    for fork in incumbents if private else ():
        incumbent.merge(fork)
    if errors:
        raise errors[0]


def run_workers(
    work: Callable[[int, Incumbent], None], budget: Budget, incumbent: Incumbent
) -> None:
    """Call `work(number, incumbent)` once for each of the budget's workers, all at once."""
    run_together([partial(work, number) for number in range(budget.workers)], budget, incumbent)
