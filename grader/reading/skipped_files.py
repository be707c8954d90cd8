"""Which files of a folder or a zip are skipped, going by their names alone.

The hand-in page uses the same pattern, so it must mean the same in JavaScript. Case is ignored.
"""

import re
from functools import cache

from grader.reading.formats import suffixes

# Backups, checkpoints and libraries would only contradict the student's own files.
_CLUTTER = (
    r"(?:^|/)(?:\.[^./]|~\$|(?:__MACOSX|__pycache__|venv|site-packages|dist-packages|node_modules|slprj|codegen"
    r"|CMakeFiles|rvctools|resources/project|[^/]{1,80}\.(?:egg|dist)-info)/"
    r"|(?:LICEN[CS]E|COPYING|Makefile|Dockerfile|CMakeLists|requirements|Thumbs)(?:\.(?:txt|md|db))?$)|~$"
)
# Files that are large or many, and hold no results. A format that claims one of these suffixes overrules this list.
_NEVER_RESULTS = (
    r"\.(?:asv|bak|fig|slx|slxc|mdl|mlapp|mltbx|prj|p|pyc|pyd|mex\w+|so|dll|dylib|exe|o|a|lib|jar|class|whl"
    r"|stl|obj|mtl|dae|ply|pcd|glb|gltf|fbx|wrl|blend|step|stp|igs|iges|sldprt|sldasm|f3d|ttt|ttm|wbt"
    r"|urdf|xacro|sdf|srdf|world|launch|rviz|bag|db3|mcap|xml|svg|eps|ps|drawio|pt|pth|onnx|ckpt"
    r"|mp4|m4v|avi|mov|mkv|webm|wmv|flv|mpe?g|ogv|mp3|wav|ogg|ttf|otf|woff2?"
    r"|c|cc|cpp|h|hpp|java|js|css|sh|bat|cmake|aux|bib|bbl|blg|sty|cls|bst|toc|fls|fdb_latexmk|synctex\.gz"
    r"|toml|ini|cfg|lock)"
)
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".heic", ".ico", ".psd")


@cache
def skipped_paths() -> re.Pattern[str]:
    """The pattern that is found in the path of every file that is skipped."""
    readable = "|".join(map(re.escape, suffixes()))
    pictures = "|".join(map(re.escape, PICTURE_SUFFIXES))
    return re.compile(f"{_CLUTTER}|(?!(?:{readable})$)(?:{_NEVER_RESULTS}|{pictures})$", re.IGNORECASE)


def may_hold_answers(path: str) -> bool:
    """Whether a file is worth sending. `path` is relative to the folder that is handed in."""
    return not skipped_paths().search(path.replace("\\", "/"))


def is_skipped_picture(path: str) -> bool:
    """Whether a file is skipped as a picture, which a student may well take for an answer."""
    return path.lower().endswith(PICTURE_SUFFIXES) and not path.lower().endswith(suffixes())
