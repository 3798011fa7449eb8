"""What can be typed at a cursor, and the characters that open a list for it."""

from enum import Enum, auto


class Typing(Enum):
    CONTENT = auto()
    START_TAG = auto()
    END_TAG = auto()
    ATTRIBUTE = auto()
    ATTRIBUTE_VALUE = auto()


# What each character starts. Typed anywhere else, as a space or a `>` often is, it opens no list.
TRIGGERS = {
    "<": Typing.START_TAG,
    "/": Typing.END_TAG,
    " ": Typing.ATTRIBUTE,
    '"': Typing.ATTRIBUTE_VALUE,
    "'": Typing.ATTRIBUTE_VALUE,
    ">": Typing.CONTENT,
}
