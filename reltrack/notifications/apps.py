from importlib import import_module

from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "reltrack.notifications"

    def ready(self) -> None:
        import_module(f"{self.name}.tasks")  # Every process must listen, not only those that run jobs.
