from reltrack.programs.models import Product, Tracked
from reltrack.programs.uses import USES
from reltrack.results.analyses import Analysis, register
from reltrack.systems.exports import PARTS, SYSTEMS
from reltrack.systems.tasks import assessing
from reltrack.systems.wording import named


def use_as_part(record: Tracked) -> str:
    systems = list(record.systems.all()) if isinstance(record, Product) else []
    if not systems:
        return ""
    return (
        f"“{record}” is a part of the system{'s' if systems[1:] else ''} {named(systems, len(systems))}. "
        "While a part is deleted, its system has no limit."
    )


register(Analysis("Systems", assessing, tables=[SYSTEMS, PARTS]))
USES.append(use_as_part)
