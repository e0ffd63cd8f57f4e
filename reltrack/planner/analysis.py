from reltrack.results.analyses import Analysis, register

register(Analysis("Planner", tab="planner"))
