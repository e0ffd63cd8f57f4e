from reltrack.assessments.exports import PRODUCTS, STAGES
from reltrack.assessments.tasks import recompute
from reltrack.exports.outcomes import OUTCOMES
from reltrack.results.analyses import Analysis, register

register(Analysis("Assessment", recompute, tables=[PRODUCTS, STAGES, OUTCOMES]))
