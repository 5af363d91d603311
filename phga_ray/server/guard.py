"""Who may use the server: no page of another site, and no one without the token if there is one."""

import secrets
from base64 import b64decode
from contextlib import suppress
from http import HTTPStatus

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from phga_ray.server.refusals import RefusalError
from phga_ray.system import is_loopback

ON_EACH_RESPONSE = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(ON_EACH_RESPONSE)
            await send(message)

        refusal = self._objection(scope) if scope["type"] == "http" else None
        await (refusal.response() if refusal else self._app)(scope, receive, send_guarded)

    def _objection(self, scope: Scope) -> RefusalError | None:
        headers, path = Headers(scope=scope), scope["path"]
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        is_link = (scope["method"], path, headers.get("sec-fetch-mode")) == ("GET", "/", "navigate")
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if (is_foreign and not is_link) or (origin and origin.partition("://")[2] != host):
            return RefusalError(
                HTTPStatus.FORBIDDEN, "a page of another site cannot use this server"
            )
        # Another site could otherwise make its own name lead here.
        if not (self._token or is_loopback(_name_in(host))):
            cause = "without a token, this server answers only to localhost or a loopback address"
            return RefusalError(HTTPStatus.FORBIDDEN, cause)
        if (
            self._token
            and path != "/health"
            and not self._is_token(headers.get("authorization", ""))
        ):
            refusal = RefusalError(
                HTTPStatus.UNAUTHORIZED, "send the token as Authorization: Bearer"
            )
            return refusal.with_headers(WWW_Authenticate='Basic realm="The token is the password"')
        return None

    def _is_token(self, header: str) -> bool:
        """A browser sends it as a password, and Openrouteservice's clients send it bare."""
        scheme, _, rest = header.partition(" ")
        given = (rest if scheme.lower() == "bearer" else header).encode()
        with suppress(ValueError):
            given = b64decode(rest).partition(b":")[2] if scheme.lower() == "basic" else given
        return secrets.compare_digest(given, self._token.encode())


def _name_in(host: str) -> str:
    return host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
