"""Alerts for the members who follow a program or some of its products."""
