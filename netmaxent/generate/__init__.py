"""Benchmark networks."""
