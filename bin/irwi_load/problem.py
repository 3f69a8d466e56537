"""What stops a load."""


class Problem(Exception):
    """Its message gives the user the cause, and the way out if there is one."""

    def at(self, place: str) -> "Problem":
        return self if str(self).startswith(f"{place}:") else type(self)(f"{place}: {self}")


class OtherContent(Problem):
    """A sound file that is not about movement. An archive may hold such files."""


def quoted(text: str) -> str:
    """A user's text for a message: short, and without codes that a terminal would obey."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"
