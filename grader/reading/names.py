"""One spelling for the many ways of writing a name."""

import re
import unicodedata

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "Θ": "Theta", "λ": "lambda", "π": "pi",
    "ρ": "rho", "σ": "sigma", "Σ": "Sigma", "τ": "tau", "φ": "phi", "ψ": "psi", "ω": "omega", "Ω": "Omega",
}  # fmt: skip
_SPELLED_OUT = str.maketrans({**_GREEK, "\u0307": "dot", "\u0308": "ddot"})
_SEPARATORS = re.compile(r"[\s_{}()\\-]+")


def plain(name: str) -> str:
    """`θ₁`, `theta_1` and `theta 1` all give `theta1`, and `det(J)` gives `detJ`."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).translate(_SPELLED_OUT)
    return _SEPARATORS.sub("", name)


def folded(name: str) -> str:
    return plain(name).casefold()
