"""Compare names however they are spelled, and split a name or a caption into words."""

import re
import unicodedata

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "Θ": "Theta", "λ": "lambda", "π": "pi",
    "ρ": "rho", "σ": "sigma", "Σ": "Sigma", "τ": "tau", "φ": "phi", "ψ": "psi", "ω": "omega", "Ω": "Omega",
}  # fmt: skip
_SPELLED_OUT = str.maketrans({**_GREEK, "\u0307": "dot", "\u0308": "ddot"})
_SEPARATORS = re.compile(r"[\s_{}()\\-]+")
# The parts of a name with two frames, such as T_3^0. An upper T is a transpose.
_LETTER = r"(?P<letter>[A-Zp])"
_UPPER = r"\^(?P<upper>\d{1,2}|[a-zA-SU-Z])"
_LOWER = r"(?:_|(?<=[A-Zp])(?=\d))(?P<lower>\d{1,2}|[a-zA-Z]{1,4})"
_FRAME_LAYOUTS = [
    re.compile(_LETTER + _LOWER + _UPPER),
    re.compile(_LETTER + _UPPER + _LOWER),
    re.compile(_UPPER + _LETTER + _LOWER),
    re.compile(_UPPER + _LOWER + _LETTER),
    re.compile(_LETTER + r"_(?P<upper>\d),(?P<lower>\d)"),
]

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+")
NUMBERED_PARTS = r"part|task|question|problem|exercise|section|step|appendix|figure|table|case|item|ex|hw|homework"
PREPOSITIONS = r"of|at|for|from|with|in|by|to|on|using|vs|versus|minus|times|near|between|against|than|and|via"
# Words that say nothing of which value is meant.
_NEUTRAL = re.compile(
    rf"(?:{NUMBERED_PARTS}|{PREPOSITIONS}|the|an?|my|our|we|i|is|are|as|it|its|this|here|so|thus|hence|then|therefore|be"
    r"|values?|results?|resulting|answers?|ans|outputs?|out|entries|elements|components|contents?|solutions?|data"
    r"|matrix|vector|array|table|final|computed|calculated|obtained|obtains?|gets?|got|found|finds?|gives?|given"
    r"|numeric|numerical|numerically|symbolic|simplified|evaluated|expression|formula|rounded|decimals?|printing"
    r"|following|follows|below|shape|size|rows?|columns?|x|double|float|dtype|ndarray|all|equals?|which|that|yields)",
    re.IGNORECASE,
)


def plain(name: str) -> str:
    """`θ₁`, `theta_1` and `theta 1` all give `theta1`, and `det(J)` gives `detJ`."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).translate(_SPELLED_OUT)
    return _SEPARATORS.sub("", _with_frames_in_order(name) if "^" in name or "," in name else name)


def _with_frames_in_order(name: str) -> str:
    """`T_3^0`, `T^0_3`, `^0T_3`, `^0_3T` and `T_0,3` are all T03: frame 3, seen from frame 0."""
    bare = re.sub(r"[\s{}()*]", "", name)
    frames = next(filter(None, (layout.fullmatch(bare) for layout in _FRAME_LAYOUTS)), None)
    return frames["letter"] + frames["upper"] + frames["lower"] if frames else name


def folded(name: str) -> str:
    """The plain spelling of a name, in lower case."""
    return plain(name).casefold()


def words_of(text: str) -> list[str]:
    """The words in a name or a caption. `endEffector_pose2` has end, Effector and pose."""
    return _WORD.findall(text)


def is_neutral(caption: str) -> bool:
    """Whether a caption, such as "The result (4x4) is", could stand above any value."""
    return all(_NEUTRAL.fullmatch(word) for word in words_of(caption))
