from reltrack.assessments.tasks import recompute
from reltrack.assessments.totals import totals_of
from reltrack.programs.models import Product
from reltrack.results.recomputation import Recomputation
from tests.results.toy.models import Pair, PairTally, Tally


class Tallying(Recomputation):
    model, stored_as = Product, "tally"

    def read(self, product):
        return totals_of(product)[0]

    def compute(self, product, stages):
        return Tally(product=product, result={"failures": sum(stage.failures for stage in stages)})


class PairTallying(Recomputation):
    model, stored_as, reads, after = Pair, "tally", "parts", recompute

    def read(self, pair):
        return [stage for part in pair.parts.all() for stage in part.assessment.result["stages"]]

    def compute(self, pair, stages):
        return PairTally(pair=pair, result={"failures": pair.factor * sum(s["failures"] for s in stages)})


tallying, pair_tallying = Tallying("toy.tally"), PairTallying("toy.pair")


def current(product):
    stored = tallying.stored(product)
    return tallying.freshness(product) | (stored.result if stored else {"failures": None})
