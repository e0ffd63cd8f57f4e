from django.db import models


class Limit(models.Model):
    """A lower limit on how much better one sample is than another, cached under its inputs.

    It belongs to no stage, so that no edit can make it stale: other counts are another row.
    """

    key = models.CharField(max_length=64, unique=True)
    inputs = models.JSONField()
    value = models.FloatField(null=True)
    refusal = models.TextField(blank=True)  # Why these inputs can never have a value.
    # The one product that is waiting for it, which may withdraw it when its counts move on.
    wanted_only_by = models.ForeignKey("programs.Product", models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Limit for {self.inputs}"

    @property
    def settled(self) -> bool:
        return self.value is not None or bool(self.refusal)
