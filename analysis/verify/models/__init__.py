"""The flows of the networks in which nobody steers them, so that they are the same under every objective."""
