"""Tests which slips reproduce a wrong answer, and picks the likeliest. `stages.py` has the order of the tests."""
