"""Scoring the outcomes of a sweep: references, deviations from them, winners and metrics."""
