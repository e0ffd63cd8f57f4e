from reltrack.programs.filters import IdFilter, RecordFilter
from reltrack.systems.models import System


class SystemFilter(RecordFilter):
    program = IdFilter()
    system = IdFilter("id")
    product = IdFilter("products", help_text="Systems that have this part.")

    class Meta:
        model = System
        fields = ["name", "kind"]
