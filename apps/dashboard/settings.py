"""What the command tells the app. Streamlit runs the app as a script, so this travels in the environment."""

import os
from pathlib import Path

FOLDER_VARIABLE = "TIMBERLAB_FOLDER"
ACCESS_CODE_VARIABLE = "TIMBERLAB_ACCESS_CODE"
MAX_UPLOAD_MB = 500


def working_folder() -> Path:
    return Path(os.environ[FOLDER_VARIABLE])


def access_code() -> str:
    """Empty when none is asked for."""
    return os.environ.get(ACCESS_CODE_VARIABLE, "")
