"""Read all the files of one submission."""

import json
from collections.abc import Sequence

import numpy as np

from grader.reading.values import Found, Reading, Upload, numbers


def read(uploads: Sequence[Upload]) -> Reading:
    return Reading(
        tuple(
            Found(name, upload.name, numbers(np.array(value, float)))
            for upload in uploads
            for name, value in json.loads(upload.data).items()
        )
    )
