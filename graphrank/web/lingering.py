"""A lingering close: after a refusal, read and discard the rest of the request.

Closing a socket with unread data resets the connection, and a client that is still sending never sees the refusal.
"""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_IDLE_SECONDS = 5


class Lingering:
    """ASGI middleware. The refusal is sent at once, and only its end waits."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_sending, is_refused = True, False

        async def watched() -> Message:
            nonlocal is_sending
            message = await receive()
            is_sending = message.get("more_body", False)
            return message

        async def lingering(message: Message) -> None:
            nonlocal is_refused
            if message["type"] == "http.response.start":
                is_refused = message["status"] >= 400
            elif is_refused and is_sending and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    while is_sending:
                        await asyncio.wait_for(watched(), _IDLE_SECONDS)
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, watched, lingering)
