"""A server's URL, which may hold a password or a key. Those are sent, and never shown or kept."""

import base64
import re
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.fingerprint import fingerprint
from ptsp_sql._model.text import printable

_SERVICE = re.compile(r"(.*?)/(?:table|route|nearest|trip|match)/v1(?:/([\w-]+))?(?:/.*)?")
_OF_ROUTES = {"exclude", "snapping", "scale_factor"}
"""OSRM's own options that change the times. Any unknown one is taken for a key."""
_OURS = {"sources", "destinations", "annotations", "generate_hints", "skip_waypoints"}
_OURS |= {"fallback_speed", "hints", "radiuses", "bearings", "approaches"}


@dataclass(frozen=True)
class Address:
    """Only `origin` may be shown."""

    origin: str
    host: str
    identity: str
    """A hash of what decides the times, by which the server is recognised on an update."""
    table: str = field(repr=False)
    """The URL of the table service, up to the coordinates."""
    query: str = field(repr=False)
    headers: dict[str, str] = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    @classmethod
    def of(cls, url: str) -> "Address":
        """From the server's root, or from a URL that goes on to /table/v1/PROFILE."""
        refusal = PtspError("--osrm takes a server's URL, such as http://127.0.0.1:5000")
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port
            path = quote(parts.path, safe="/%:@,;=+~").rstrip("/")
            query = quote(parts.query, safe="%&=,;:/+@")
            user, password = unquote(parts.username or ""), unquote(parts.password or "")
            login = base64.b64encode(f"{user}:{password}".encode()).decode()
        except (AttributeError, TypeError, ValueError):
            raise refusal from None
        if parts.scheme not in {"http", "https"} or not re.fullmatch(r"[\w.:-]+", host):
            raise refusal
        if "@" in parts.path + parts.fragment:
            # What looks like the host is then the first part of the user's name and password.
            raise PtspError("in the URL of --osrm, write /, ? and # of a password as %2F, %3F, %23")
        options = parse_qsl(query, keep_blank_values=True)
        if clash := sorted(_OURS.intersection(name for name, _ in options)):
            raise PtspError(f"the URL of --osrm can't set {', '.join(clash)}; leave that out")
        origin = f"{parts.scheme}://{f'[{host}]' if ':' in host else host}"
        origin += "" if port is None else f":{port}"
        service = _SERVICE.fullmatch(path)
        prefix, profile = service.groups() if service else (path, None)
        table = f"{origin}{prefix}/table/v1/{profile or 'driving'}/"
        keys = [value or name for name, value in options if name not in _OF_ROUTES]
        secrets = [user, password, login * bool(user or password), *keys, *prefix.split("/")]
        secrets += [quote(secret, safe=safe) for secret in secrets for safe in ("", "/+=")]
        return cls(
            origin,
            host,
            fingerprint(table, sorted(pair for pair in options if pair[0] in _OF_ROUTES)),
            table,
            query,
            {"Authorization": f"Basic {login}"} if user or password else {},
            tuple(sorted(filter(None, secrets), key=len, reverse=True)),
        )

    def quoted(self, words: object) -> str:
        """What a server or a library said, which may repeat the request."""
        text = str(words)
        if self.secrets:
            # A secret of a letter or two would also be found inside ordinary words.
            forms = (
                rf"(?<!\w){re.escape(s)}(?!\w)" if len(s) < 3 else re.escape(s)
                for s in self.secrets
            )
            text = re.sub("|".join(forms), "…", text)
        return printable(text[:200])
