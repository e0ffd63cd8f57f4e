from reltrack.problems.tasks import reviewing
from reltrack.results.analyses import Analysis, register

register(Analysis("Problems", reviewing))
