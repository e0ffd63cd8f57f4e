"""Flat CSV and XLSX files for reporting tools."""
