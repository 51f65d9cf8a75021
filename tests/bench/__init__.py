"""Measures structcache beside its peers, as docs/performance.md describes."""
