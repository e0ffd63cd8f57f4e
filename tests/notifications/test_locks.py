import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from reltrack.notifications.models import News
from reltrack.notifications.telling import announce, note


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one lock for everything.")
def test_noting_news_while_it_is_announced_is_no_deadlock(transactional_db, program):
    def news(after, *kinds):
        return [News(program=program, kind=kind, topic=kind, after=after) for kind in kinds]

    def announce_apart():
        try:
            announce.work(program.pk)
        finally:
            connection.close()

    def announce_after_the_first_update(execute, sql, *rest):
        answer = execute(sql, *rest)
        if sql.startswith("UPDATE") and not announcing:
            announcing.append(pool.submit(announce_apart))
            time.sleep(0.3)  # It takes what locks it can.
        return answer

    announcing = []
    with transaction.atomic():
        note(program.pk, news("old", "status", "decline"))
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic(), connection.execute_wrapper(announce_after_the_first_update):
            note(program.pk, news("new", "decline", "status"))
        announcing[0].result(10)
    assert [each.after for each in News.objects.exclude(told_at=None)] == ["new", "new"]
