from .recording import Channel as Channel
from .recording import Recording as Recording
