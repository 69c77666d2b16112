"""Campaigns as jobs of a Ray cluster: submitting them, following them, and fetching their results."""
