from datetime import date, datetime

from levelwise.model.timeline import date_text, day_or_moment


def test_a_finish_at_midnight_belongs_to_the_day_that_it_ends():
    midnight, morning = datetime(2027, 3, 1), datetime(2027, 3, 1, 8)
    assert day_or_moment(midnight, is_finish=True) == date(2027, 2, 28)
    assert day_or_moment(midnight) == date(2027, 3, 1)
    assert day_or_moment(date(2027, 3, 1), is_finish=True) == date(2027, 3, 1)
    assert date_text(midnight, is_finish=True) == "Sun 28 Feb 2027"
    assert date_text(morning, is_finish=True) == "Mon 1 Mar 2027 08:00"
