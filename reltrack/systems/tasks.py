from reltrack.assessments.tasks import recompute
from reltrack.programs.models import Product
from reltrack.results.recomputation import Recomputation
from reltrack.systems.compute import assess
from reltrack.systems.models import System, SystemAssessment


class AssessingSystems(Recomputation[System, list[Product]]):
    model, stored_as, reads, after = System, "assessment", "products", recompute

    def read(self, system: System) -> list[Product]:
        return list(Product.with_deleted.filter(systems=system).select_related("assessment"))

    def compute(self, system: System, products: list[Product]) -> SystemAssessment:
        return SystemAssessment(system=system, result=assess(system, products))


assessing = AssessingSystems("reltrack.systems.tasks.assess")
