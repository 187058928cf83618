"""Pieces of Open-PSA XML for the tests to put together."""

MISSION = "<system-mission-time/>"


def number(value):
    return f'<float value="{value}"/>'


def of(tag, *arguments):
    """An argument is a number, or XML."""
    inner = "".join(given if isinstance(given, str) else number(given) for given in arguments)
    return f"<{tag}>{inner}</{tag.split()[0]}>"


def event(name, expression):
    return of(f'define-basic-event name="{name}"', "<label>x</label>", expression)


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def parameter(name, expression, unit=None):
    unit = f' unit="{unit}"' if unit else ""
    return of(f'define-parameter name="{name}"{unit}', expression)


def use(name):
    return f'<parameter name="{name}"/>'


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def group(model, members, distribution, *factors, name="G"):
    listed = (
        factor if str(factor).startswith("<factor") else of("factor", factor) for factor in factors
    )
    parts = of("members", events(members)), of("distribution", distribution), of("factors", *listed)
    return of(f'define-CCF-group name="{name}" model="{model}"', *parts)


def write_tree(path, body, data=""):
    path.write_text(
        f'<opsa-mef>\n<define-fault-tree name="T">\n{body}</define-fault-tree>{data}</opsa-mef>'
    )
    return path
