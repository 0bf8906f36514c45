"""Asking a server, with a time-out and a few retries."""

import http.client
import ipaddress
import json
import logging
import math
import os
import socket
import ssl
import urllib.error
import urllib.request
from contextlib import suppress
from time import monotonic, sleep
from typing import Any

from ptsp_sql._formats.osrm.address import Address
from ptsp_sql._model.errors import InputError, PtspError

LOG = logging.getLogger("ptsp_sql.roads")
PAUSES = (0.5, 1.5, 4.0)
"""Seconds before each retry."""
_LONGEST_PAUSE = 30.0
_TIMEOUT = 30.0
_MOST_BYTES = 20_000_000
"""The reply for the largest tile is about a hundredth of this."""
_PASSING = {408, 429, 500, 502, 503, 504}
_TOO_LONG = {413, 414, 431}


class TooBigError(Exception):
    """The server, or a proxy before it, wants a smaller request. The message is its own."""


class _PassingError(Exception):
    """A failure that a later attempt may not meet."""

    def __init__(self, cause: str, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """Customers' places and the password go to the server that the user named, and no other."""

    def redirect_request(self, *args: Any, **keywords: Any) -> None:
        return None


class Server:
    def __init__(self, address: Address) -> None:
        self.address = address
        self.name = f"the OSRM server at {address.origin}"
        self._timeout = _timeout()
        self._has_answered = False
        proxies = urllib.request.ProxyHandler({} if _is_local(address.host) else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirect)

    def table(self, coordinates: str, options: str) -> dict[str, Any]:
        """The table service's reply, whatever its code, unless that is TooBig."""
        query = "&".join(filter(None, [options, self.address.query]))
        url, pauses = f"{self.address.table}{coordinates}?{query}", list(PAUSES)
        while True:
            try:
                return self._attempt(url)
            except _PassingError as failure:
                if not pauses:
                    raise self.error(f"{failure}, in {len(PAUSES) + 1} attempts") from None
                pause = min(max(pauses.pop(0), failure.retry_after), _LONGEST_PAUSE)
                LOG.info("%s: %s. Trying again in %g s", self.name, failure, pause)
                sleep(pause)

    def error(self, cause: str) -> InputError:
        return InputError(self.name, cause)

    def _attempt(self, url: str) -> dict[str, Any]:
        status, retry_after, body = self._exchange(url)
        self._has_answered = True
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        reply = reply if isinstance(reply, dict) else {}
        if reply.get("code") == "TooBig" or status in _TOO_LONG:
            raise TooBigError(str(reply.get("message", "")))
        answer = f"it answered with HTTP status {status}"
        if said := reply.get("message") or reply.get("error"):
            answer += f" ({self.address.quoted(said)})"
        if status in _PASSING:
            raise _PassingError(answer, float(retry_after) if retry_after.isdecimal() else 0.0)
        if status in {200, 400} and "code" in reply:
            return reply
        if status in {401, 403}:
            raise self.error(f"{answer}. Check the password or key in the URL")
        if 300 <= status < 400:
            raise self.error(f"{answer}, a redirection, which isn't followed. Give the final URL")
        cause = "its reply is not that of OSRM's table service" if status == 200 else answer
        raise self.error(f"{cause}. Is that the URL of an OSRM server?")

    def _exchange(self, url: str) -> tuple[int, str, bytes]:
        """The status, the header Retry-After and the body."""
        headers = {"User-Agent": "ptsp-sql", "Accept": "application/json", **self.address.headers}
        request = urllib.request.Request(url, headers=headers)
        deadline = monotonic() + self._timeout
        try:
            try:
                response = self._opener.open(request, timeout=self._timeout)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                body = self._body(response, deadline)
                return response.status, response.headers.get("Retry-After", ""), body
        except (OSError, http.client.HTTPException) as error:
            reason = error.reason if isinstance(error, urllib.error.URLError) else error
        if isinstance(reason, TimeoutError):
            raise _PassingError(f"no reply within {self._timeout:g} s ($PTSP_OSRM_TIMEOUT)")
        detail = self.address.quoted(getattr(reason, "strerror", None) or reason)
        # A server that has answered may be restarting. One that never has is the wrong address.
        is_absent = isinstance(reason, ConnectionRefusedError | socket.gaierror | ssl.SSLError)
        if is_absent and not self._has_answered:
            raise self.error(f"it can't be reached ({detail}). Is it running, at that address?")
        raise _PassingError(f"the connection failed ({detail})")

    def _body(self, response: Any, deadline: float) -> bytes:
        """The socket's time-out holds for each piece, so a trickle needs a deadline too."""
        body = bytearray()
        while piece := response.read1(1 << 16):
            body += piece
            if len(body) > _MOST_BYTES:
                raise self.error("its reply is far too long for a table")
            if monotonic() > deadline:
                raise TimeoutError
        if response.length:
            raise http.client.IncompleteRead(bytes(body), response.length)
        return bytes(body)


def _timeout() -> float:
    text = os.environ.get("PTSP_OSRM_TIMEOUT") or _TIMEOUT
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return min(float(text), 86_400.0)
    raise PtspError(f"$PTSP_OSRM_TIMEOUT must be a number of seconds above 0, not {text!r}")


def _is_local(host: str) -> bool:
    """A proxy would look for such a server on its own machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
