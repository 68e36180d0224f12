from .errors import TimberlabError as TimberlabError
