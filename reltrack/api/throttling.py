import logging
import threading
import time
from contextlib import suppress
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.core.cache import cache
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from reltrack.web.client_address import client_address

KEPT_SECONDS = 120
PATIENCE_SECONDS = 0.25

_redis_away = threading.Lock()  # Held until it answers again. Meanwhile no request waits for it.


class RequestsPerMinute(BaseThrottle):
    """One counter for each user and clock minute, shared through Redis. Without Redis, each process has its own.

    The framework's own throttles copy a list of all recent requests each time, which is slow at this rate.
    """

    def allow_request(self, request: Request, view: Any) -> bool:
        if not settings.API_RATE_LIMIT:
            return True
        minute, self.second = divmod(time.time(), 60)
        key = f"api-requests:{minute:.0f}:{request.user.pk or client_address(request)}"
        return max(_count_here(key), _count_in_redis(key)) <= settings.API_RATE_LIMIT

    def wait(self) -> float:
        return 60 - self.second


def _count_here(key: str) -> int:
    try:
        return 1 if cache.add(key, 1, timeout=KEPT_SECONDS) else cache.incr(key)
    except ValueError:  # The counter was evicted between the two calls.
        return 1


def _count_in_redis(key: str) -> int:
    if not settings.REDIS_URL or _redis_away.locked():
        return 0
    try:
        return _increment(key)
    except (RedisError, ValueError) as error:  # The latter for an address that only Celery reads.
        if _redis_away.acquire(blocking=False):
            logging.getLogger(__name__).warning("Each process counts requests until Redis answers: %s", error)
            threading.Thread(target=_await_redis, name="reltrack-rate-limit", daemon=True).start()
        return 0


def _await_redis() -> None:
    while True:
        with suppress(RedisError, ValueError):
            _increment("api-requests:probe")  # Not a ping, which a full or read-only Redis would answer.
            return _redis_away.release()
        time.sleep(1)


def _increment(key: str) -> int:
    return _redis(settings.REDIS_URL).pipeline().incr(key).expire(key, KEPT_SECONDS).execute()[0]


@lru_cache
def _redis(url: str) -> Any:
    return Redis.from_url(
        url,
        socket_timeout=PATIENCE_SECONDS,
        socket_connect_timeout=PATIENCE_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )
