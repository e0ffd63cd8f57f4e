"""Short conversations with Redis, which give up within seconds if it is away."""

from typing import Any

from reltrack.celery import app

PATIENCE = {"socket_timeout": 2, "socket_connect_timeout": 1, "max_retries": 0}


def connect() -> Any:
    """Not for the workers' own connections: they must wait for the broker for ever."""
    return app.connection_for_write(connect_timeout=1, transport_options=PATIENCE)


def messages_waiting(broker: Any, queue: str) -> int:
    return broker.default_channel.queue_declare(queue).message_count


def workers(broker: Any) -> dict[str, list[str]]:
    """The workers that answer a call, each with the queues that it serves."""
    answers = app.control.inspect(connection=broker, timeout=1.5).active_queues() or {}
    return {name: sorted(queue["name"] for queue in queues) for name, queues in sorted(answers.items())}
