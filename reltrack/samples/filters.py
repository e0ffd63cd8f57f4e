from reltrack.programs.filters import IdFilter, RecordFilter, YesNoFilter
from reltrack.samples.models import Observation, Requirement, Sample


class SampleFilter(RecordFilter):
    program = IdFilter("stage__product__program")
    product = IdFilter("stage__product")
    stage = IdFilter()
    sample = IdFilter("id")

    class Meta:
        model = Sample
        fields = ["name", "purpose"]


class ObservationFilter(RecordFilter):
    program = IdFilter("sample__stage__product__program")
    product = IdFilter("sample__stage__product")
    stage = IdFilter("sample__stage")
    sample = IdFilter()
    failed = YesNoFilter()
    excluded = YesNoFilter()

    class Meta:
        model = Observation
        fields = ["serial"]


class RequirementFilter(RecordFilter):
    program = IdFilter("product__program")
    product = IdFilter()

    class Meta:
        model = Requirement
        fields = ["measure"]
