"""How far a subscription has come among the durable messages of one topic."""

#: Past this many that came ahead of their turn, a restart may give some of them twice.
MAX_AHEAD = 65536


class Bookmark:
    """An ordered subscriber gets cursors out of order. It resumes before the first that it lacks,
    so those that came ahead of that one come again."""

    def __init__(self, after: int | None) -> None:
        self.after = after
        self._ahead: set[int] = set()

    def advance(self, cursor: int, resume_after: int) -> bool:
        """Returns False if this cursor has come before."""
        is_new = cursor not in self._ahead
        self.after = resume_after
        if len(self._ahead) >= MAX_AHEAD:
            self._ahead = set(sorted(self._ahead)[MAX_AHEAD // 2 :])
        if cursor > resume_after:
            self._ahead.add(cursor)
        return is_new
