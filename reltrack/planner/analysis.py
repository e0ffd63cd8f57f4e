from reltrack.results.analyses import Analysis, register

register(Analysis("Next test", tab="planner", under="Plan", place=1))
