"""Tells how many names the caller unpacks a result into.

Python's own error would only say that the number of values is wrong, and not what to call instead.
"""

import dis

from dfsplit._messages.warning import outside_caller

#: A piece of code, by its id, and the offset of an instruction in it.
Place = tuple[int, int]


def calling_place() -> Place:
    frame, _ = outside_caller()
    return id(frame.f_code), frame.f_lasti


def other_count_of_names(result: object, made_at: Place, expected: int) -> int | None:
    """The number of names, if it is wrong and they are certainly for `result` itself.

    In ``a, b, c, d = chain(one, other)``, both are iterated during an unpacking that is not theirs.
    """
    frame, _ = outside_caller()
    operation, names = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
    if dis.opname[operation] != "UNPACK_SEQUENCE" or names == expected:
        return None
    before = [each for each in dis.get_instructions(frame.f_code) if each.offset < frame.f_lasti][
        -1
    ]
    if before.opname.startswith(("LOAD_NAME", "LOAD_GLOBAL", "LOAD_FAST")):
        direct = frame.f_locals.get(before.argval, frame.f_globals.get(before.argval)) is result
    else:
        direct = made_at[0] == id(frame.f_code) and before.offset <= made_at[1] < frame.f_lasti
    return names if direct else None
