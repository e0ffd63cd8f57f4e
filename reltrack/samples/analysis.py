from reltrack.assessments.overall import FURTHER_REQUIREMENTS
from reltrack.results.analyses import Analysis, Section, register
from reltrack.results.freshness import is_pending
from reltrack.samples import report
from reltrack.samples.exports import OBSERVATIONS, REQUIREMENTS, SAMPLES
from reltrack.samples.requirements import judging, product_requirements, requirements_by_product
from reltrack.samples.tasks import recompute_samples

FURTHER_REQUIREMENTS.append(requirements_by_product)
register(
    Analysis(
        "Samples",
        recompute_samples,
        tab="samples",
        overview="samples/across_stages.html",
        tables=[SAMPLES, OBSERVATIONS],
        section=Section("samples", report.content, report.render, lambda results: is_pending(*results)),
    )
)
register(
    Analysis(
        "Life requirements",
        judging,
        tables=[REQUIREMENTS],
        section=Section(
            "life_requirements",
            product_requirements,
            report.render_requirements,
            lambda results: is_pending(*results),
        ),
    )
)
