from reltrack.growth_models.display import render_report, report_content
from reltrack.growth_models.export import FLEETS, GROWTH_MODELS
from reltrack.growth_models.refit import fitting
from reltrack.results.analyses import Analysis, Section, register
from reltrack.results.freshness import is_pending

section = Section("growth_model", report_content, render_report, is_pending)
register(
    Analysis("Growth model", fitting, tab="growth-model", tables=[GROWTH_MODELS, FLEETS], section=section)
)
register(Analysis("Planned curve", tab="growth-plan", under="Plan"))
