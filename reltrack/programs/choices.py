from django.db import models


class Role(models.TextChoices):
    VIEWER = "viewer", "Viewer"
    LAB = "lab", "Lab"
    MANAGER = "manager", "Manager"

    def includes(self, other: "Role") -> bool:
        ranking = list(Role)
        return ranking.index(self) >= ranking.index(other)


class Kind(models.TextChoices):
    PASS_FAIL = "pass_fail", "Pass/fail"
    TIMED = "timed", "Timed"


class Method(models.TextChoices):
    LEXICOGRAPHIC = "lexicographic", "Lexicographic"
    ADAPTIVE = "adaptive", "Adaptive"
    CLASSICAL = "classical", "Classical"
    SEQUENTIAL = "sequential", "Sequential"


class TimeUnit(models.TextChoices):
    HOURS = "hours", "hours"
    MINUTES = "minutes", "minutes"
    SECONDS = "seconds", "seconds"
    DAYS = "days", "days"
    CYCLES = "cycles", "cycles"
    KM = "km", "km"
    MILES = "miles", "miles"
