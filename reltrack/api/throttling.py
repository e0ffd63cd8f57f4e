import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from reltrack.web.client_address import client_address


class RequestsPerMinute(BaseThrottle):
    """One counter for each user and clock minute, in this process's memory.

    The framework's own throttles copy a list of all recent requests each time, which is slow at this rate.
    """

    def allow_request(self, request: Request, view: Any) -> bool:
        if not settings.API_RATE_LIMIT:
            return True
        minute, self.second = divmod(time.time(), 60)
        key = f"api-requests:{minute:.0f}:{request.user.pk or client_address(request)}"
        try:
            count = 1 if cache.add(key, 1, timeout=120) else cache.incr(key)
        except ValueError:  # The counter was evicted between the two calls.
            count = 1
        return count <= settings.API_RATE_LIMIT

    def wait(self) -> float:
        return 60 - self.second
