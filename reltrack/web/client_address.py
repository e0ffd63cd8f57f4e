from contextlib import suppress
from ipaddress import IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Where a request came from, as far as the proxies in front vouch for it."""
    candidates = [request.META.get("REMOTE_ADDR", "")]
    # Each proxy appends the address that it saw. Whatever stands further left, the client wrote itself.
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    if 0 < settings.PROXY_COUNT <= len(hops):
        candidates.insert(0, hops[-settings.PROXY_COUNT].strip())
    for text in candidates:
        with suppress(ValueError):
            address = ip_address(_without_port(text))
            if not isinstance(address, IPv6Address):
                return str(address)
            # One machine may use any address of its /64.
            return str(address.ipv4_mapped or IPv6Address(int(address) >> 64 << 64))
    return None


def _without_port(text: str) -> str:
    if text.startswith("["):
        return text[1:].partition("]")[0]
    return text.partition(":")[0] if text.count(":") == 1 else text
