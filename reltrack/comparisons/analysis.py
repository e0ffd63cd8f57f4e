"""Comparisons read stored assessments, and are stale while those are. Their limits are computed on demand."""

from reltrack.comparisons.display import render_for_report
from reltrack.comparisons.stage_by_stage import is_pending, request_for, stage_comparisons
from reltrack.results.analyses import Analysis, Section, register

section = Section("comparisons", stage_comparisons, render_for_report, is_pending, request_for)
register(Analysis("Comparisons", tab="comparisons", place=9, section=section))
