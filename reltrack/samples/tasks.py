"""The recomputation of a product's samples, which follows every write."""

from django.db.models import QuerySet
from django.utils import timezone

from reltrack import __version__
from reltrack.database import snapshot
from reltrack.results.recomputation import Recomputation
from reltrack.samples.compute import analyse
from reltrack.samples.inputs import Inputs, inputs_of
from reltrack.samples.models import Analysis, Sample


class Analysing(Recomputation[Sample, Inputs]):
    model, stored_as, reads = Sample, "analysis", "stage__product"

    def subjects(self) -> QuerySet[Sample]:
        return super().subjects().select_related("stage__product").defer("analysis__details")

    def read(self, sample: Sample) -> Inputs:
        return inputs_of(sample)

    def compute(self, sample: Sample, inputs: Inputs) -> Analysis:
        result, details = analyse(inputs)
        stamps = {
            "software_version": __version__,
            "inputs_digest": inputs.digest(),
            "computed_at": timezone.now(),
        }
        return Analysis(sample=sample, result=result, details=details, **stamps)

    def outlived(self, stored: Analysis) -> bool:
        return stored.software_version != __version__

    def bring_up_to_date(self, product_id: int) -> None:
        stale = filter(self.is_stale, self.subjects().filter(stage__product=product_id))
        # Results that still hold are confirmed first, so that they do not wait for another sample's fit.
        changed = [sample for sample in stale if not self._confirm(sample.pk)]
        failures = []
        for sample in changed:
            try:
                _refit(sample.pk)
            except Exception as error:  # One sample must not hold back the others.
                failures.append((sample, error))
        if failures:
            sample, cause = failures[0]
            raise ValueError(
                f"“{sample}” could not be analysed; the server's log has the details."
            ) from cause

    def _confirm(self, pk: int) -> bool:
        """Whether the stored result has the present inputs. If so, it now stands for the present revision."""
        with snapshot():
            sample = self.subjects().filter(pk=pk).exclude(analysis=None).first()
            if sample is None:
                return False
            digest, revision = inputs_of(sample).digest(), sample.stage.product.revision
        same = Analysis.objects.filter(sample=pk, inputs_digest=digest, revision__lte=revision)
        return bool(same.update(revision=revision))


recompute_samples = Analysing("reltrack.samples.tasks.recompute_samples")
_refit = recompute_samples.refresh
