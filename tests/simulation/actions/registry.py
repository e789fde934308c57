ACTIONS = {}


class Impossible(Exception):
    """The step names something that does not exist, as happens when a trace is shortened."""


def action(function):
    ACTIONS[function.__name__] = function
    return function


def need(thing):
    if not thing:
        raise Impossible
    return thing
