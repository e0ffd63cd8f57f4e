"""Every export. A table listed here gets its routes, its place in the schema and its buttons."""

from reltrack.exports.outcomes import OUTCOMES
from reltrack.exports.results import PRODUCTS, STAGES
from reltrack.growth_models.export import GROWTH_MODELS
from reltrack.samples.exports import OBSERVATIONS, SAMPLES

TABLES = [PRODUCTS, STAGES, OUTCOMES, GROWTH_MODELS, SAMPLES, OBSERVATIONS]
