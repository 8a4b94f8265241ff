"""Simulated ground, rigs, instruments and line faults, on real ports."""
