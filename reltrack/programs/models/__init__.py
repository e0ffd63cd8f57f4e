from reltrack.programs.models.change import Change
from reltrack.programs.models.outcome import Outcome
from reltrack.programs.models.product import Product
from reltrack.programs.models.program import Membership, Program
from reltrack.programs.models.record import Record, Tracked
from reltrack.programs.models.stage import Stage

__all__ = ["Change", "Membership", "Outcome", "Product", "Program", "Record", "Stage", "Tracked"]
