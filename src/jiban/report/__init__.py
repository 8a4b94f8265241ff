"""Sheets and plots: PDF for the client, SVG for the office."""
