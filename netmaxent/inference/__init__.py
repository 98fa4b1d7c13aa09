"""Tests of significance for statistics, edges and projections."""
