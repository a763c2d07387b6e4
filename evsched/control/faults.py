"""Telling the user of a fault in a controller's own code."""

import traceback
from pathlib import Path

from evsched.model.errors import InputError

_PACKAGE = Path(__file__).parents[1]


def blamed(what: str, error: Exception) -> InputError:
    """The user's part of the traceback goes into the message, so that it reaches them from any worker."""
    if isinstance(error, InputError):
        return error
    frames = error.__traceback__
    while frames and frames.tb_next and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frames = frames.tb_next
    return InputError(
        f"the controller {what}:\n{''.join(traceback.format_exception(type(error), error, frames)).rstrip()}"
    )
