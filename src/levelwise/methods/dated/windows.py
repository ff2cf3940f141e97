"""Each task's latest start, by bisection on the forward rule, which is exact in any calendars."""

from __future__ import annotations

from levelwise.kernels.decorators import outlined, subroutine
from levelwise.methods.dated.clocks import after, count_at, finish_at, start_at
from levelwise.methods.dated.placement import last_before, last_in_time, milestone_at
from levelwise.methods.dated.records import Search


@subroutine
def _is_in_time(search: Search, i: int, start: int) -> bool:
    """Whether starting then keeps the task's own dates and the ceilings of its successors."""
    calendars, node = search.calendars, search.nodes[i]
    count = count_at(calendars, node.clock, start)
    finish = finish_at(calendars, node.clock, count + node.duration) if node.duration else start
    if count > node.last_count or finish > min(search.header[0].end, node.end):
        return False
    for k in range(node.first_out, node.last_out):
        arc = search.arcs[k]
        head, end = search.nodes[arc.head], finish if arc.from_finish else start
        later = end > (node.base_finish if arc.from_finish else node.base_start)
        if later or head.ceiling < head.base_start:
            time = after(calendars, arc.clock, end, arc.lag)
            if head.duration:
                pushed = count_at(calendars, head.clock, time) - arc.to_finish * head.duration
                if pushed > count_at(calendars, head.clock, head.ceiling):
                    return False
            elif milestone_at(calendars, head, time) > head.ceiling:
                return False
    return True


@subroutine
def _start_by(search: Search, i: int, time: int) -> int:
    node = search.nodes[i]
    start = milestone_at(search.calendars, node, time)
    if node.duration:
        start = start_at(search.calendars, node.clock, count_at(search.calendars, node.clock, time))
    return node.status if node.base_start < start < node.status else start


@outlined
def set_ceilings(search: Search) -> None:
    """A task whose window is empty gets its floor, and some rule will be found broken."""
    header = search.header[0]
    for i in range(header.tasks - 1, -1, -1):
        node = search.nodes[i]
        low, high = node.floor, header.end + 1
        while not node.fixed and high - low > 1:
            middle = (low + high) >> 1
            if _is_in_time(search, i, _start_by(search, i, middle)):
                low = middle
            else:
                high = middle
        node.ceiling = node.floor if low == node.floor else _start_by(search, i, low)


@outlined
def set_urgency(search: Search, end: int, by_finish: bool) -> None:
    """Make each task's key about its latest start or finish, under `end` and its due dates."""
    calendars, nodes = search.calendars, search.nodes
    for i in range(search.header[0].tasks - 1, -1, -1):
        node = nodes[i]
        last = count_at(calendars, node.clock, end) - node.duration
        last = min(last, count_at(calendars, node.clock, node.ceiling))
        last = min(last, last_in_time(search, i))
        if search.header[0].by_delay:
            row = nodes[node.row]
            today = finish_at(calendars, row.clock, search.dues[row.last_due - 1].count)
            last = min(last, count_at(calendars, node.clock, today) - node.duration)
        for k in range(node.first_out, node.last_out):
            arc = search.arcs[k]
            head = nodes[arc.head]
            count = search.scratch[0, arc.head] + arc.to_finish * head.duration
            last = min(
                last, last_before(calendars, arc, node, start_at(calendars, head.clock, count))
            )
        search.scratch[0, i] = last
        node.key = start_at(calendars, node.clock, last + by_finish * node.duration)
