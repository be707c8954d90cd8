"""Why a wrong answer is wrong. Marking makes one call, `explaining.explain`, which cannot cost a grade."""
