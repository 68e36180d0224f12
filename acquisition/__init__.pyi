from .files.formats import read_recording as read_recording
from .recording import Channel as Channel
from .recording import Recording as Recording
