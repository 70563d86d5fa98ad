"""The base of every error that is the input's fault."""


class FairmendError(Exception):
    """Something that the user can put right. The message names the cause and the place."""
