from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class ResultsConfig(AppConfig):
    name = "reltrack.results"

    def ready(self) -> None:
        autodiscover_modules("analysis")
