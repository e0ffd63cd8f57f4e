from django.db import models

from reltrack.programs.models import Product, Program, Tracked
from reltrack.results.models import StoredResult, StoredResultOfSeveral


class Tally(StoredResult):
    product = models.OneToOneField(Product, models.CASCADE, related_name="tally")


class Pair(Tracked):
    parent_field = program_path = "program"

    program = models.ForeignKey(Program, models.CASCADE)
    parts = models.ManyToManyField(Product)
    factor = models.IntegerField(default=1)


class PairTally(StoredResultOfSeveral):
    pair = models.OneToOneField(Pair, models.CASCADE, related_name="tally")
