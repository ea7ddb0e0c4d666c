"""Whether the server is one person's own, or is shared by visitors who must not see each other's work."""

_personal = False


def is_shared() -> bool:
    """True unless `pluviscope serve` has found that only this computer can reach it."""
    return not _personal


def set_personal(personal: bool) -> None:
    """Say, before the first visitor comes, whether the server is one person's own."""
    global _personal
    _personal = personal
