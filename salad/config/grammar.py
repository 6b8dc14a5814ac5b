"""Arguments in Hydra's override grammar, with quotes added where users would not think of them.

Hydra refuses accents, ``~`` and brackets outside quotes, and reads the host 1.10 as the number 1.1.
"""

import re
from difflib import get_close_matches
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from salad.core.errors import SaladError

GROUPS = ("dataset", "detector", "backend", "filter", "alerts", "tracking", "launcher")
#: The keys that hold a name or a path.
_NAMES = re.compile(
    r"""(.*[._])?(column|dir|file|folder|folders|name|path) | publish | hydra\..*subdir
    | dataset\.(encoding|events|key|series|sheet|time_format|timezone|unit|written_in)
    | detector\.model | filter\.weights | tracking\.(experiment|uri) | experiment(\.title|\.series)?
    | launcher\.(account|constraint|partition|qos)""",
    re.VERBOSE,
)
_COUNTED = ("column", "sheet")  # these may be given by number too
_FUNCTIONS = "bool choice float glob int interval range shuffle sort str tag".split()  # noqa: SIM905
_MISSPELT = 0.8  # the likeness to a function's name that two swapped letters of five leave
_SHARE = re.compile(r"\\\\[^\\]")  # as in \\server\share, where Hydra would see an escape
_ATOM = re.compile(r"""(?<![^\s,:\[({])('(\\.|[^'])*'|"(\\.|[^"])*")|\\[][(){},]|.""", re.DOTALL)


def parse(argument: str, sweep: bool = False, loader: ConfigLoader | None = None) -> Override:
    """One argument. ``sweep`` says that its commas separate values, whatever lies between them.

    >>> parse("dataset.key=1.10,café", sweep=True).input_line
    "dataset.key='1.10','café'"
    """
    key, equals, text = argument.partition("=")
    if not equals and not key.startswith("~"):
        raise SaladError(f"{argument!r} is not of the form key=value; see --help")
    if not key.strip("+~") or _parsed(f"{key}=0") is None:
        raise SaladError(f"{argument!r} does not start with the name of an option; see --help")
    line = f"{key}={_values(key.lstrip('+~'), text, sweep)}" if equals else key
    if (parsed := _parsed(line, loader)) is None:
        raise SaladError(f"cannot read {argument!r}: is a bracket or a quote missing?")
    return parsed


def parse_value(key: str, text: str) -> Any:
    """What the argument ``key=text`` gives to ``key``.

    >>> parse_value("detector.alpha", "1e-2"), parse_value("value_column", "[007,2]")
    (0.01, ['007', 2])
    """
    return single(parse(f"{key}={text}")).value()


def single(parsed: Override, remedy: str = "give one") -> Override:
    """Refuse a sweep."""
    if parsed.is_sweep_override():
        key, _, text = str(parsed.input_line).partition("=")
        raise SaladError(
            f"{key}={text} lists several values: {remedy}, or, if it is one text, quote it: "
            f"\"{key}='{text}'\""
        )
    return parsed


def written(value: Any) -> str:
    """The reverse of :func:`parse_value`.

    >>> written([None, True, 0.5, "b", "1", {"k": "é"}])
    "[null,true,0.5,b,'1',{k:'é'}]"
    """
    if isinstance(value, list):
        return f"[{','.join(map(written, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{key}:{written(item)}' for key, item in value.items())}}}"
    if isinstance(value, str):
        parsed = _parsed(f"x={value}")
        return value if parsed and parsed.value() == value else quoted(value)
    return "null" if value is None else str(value).lower()


def quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _parsed(line: str, loader: ConfigLoader | None = None) -> Override | None:
    try:
        return OverridesParser.create(loader).parse_overrides([line])[0]
    except HydraException:
        return None


def _values(key: str, text: str, sweep: bool) -> str:
    if sweep and (listed := re.fullmatch(r"choice\((.*)\)", text)):
        return f"choice({_each(key, listed[1])})"
    if sweep and len(_split(text)) > 1:
        return _each(key, text)
    return _value(key, text)


def _each(key: str, text: str) -> str:
    return ",".join(_value(key, piece.strip()) for piece in _split(text))


def _value(key: str, text: str) -> str:
    named, parsed = _NAMES.fullmatch(key), _parsed(f"x={text}")
    if parsed and parsed.is_sweep_override():
        return text
    if text[:1] + text[-1:] == "[]":
        return f"[{_each('' if text[1] == '[' else key, text[1:-1])}]"
    if text[:1] + text[-1:] == "{}" and (not named or key == "experiment"):
        # A study's datasets are dicts, in which the same keys hold names.
        owner = "dataset" if key.startswith("experiment.") else key
        pairs = [piece.partition(":") for piece in _split(text[1:-1])]
        items = (k + colon + _value(f"{owner}.{k.strip()}", v.strip()) for k, colon, v in pairs)
        return f"{{{','.join(items)}}}"
    if _SHARE.match(text) and (named or "\\" in text[2:]):
        return quoted(text)
    if parsed is None:
        if not named:
            _refuse_bad_call(key, text)
        return text if text[:1] in "[{" and not named else quoted(text)
    value = parsed.value()
    if key.endswith(_COUNTED) and type(value) is int and str(value) == text:
        return text
    if isinstance(value, str) or (value is None and text == "null"):
        return text
    return quoted(text) if named or key in GROUPS else text


def _refuse_bad_call(key: str, text: str) -> None:
    """Other text with brackets, such as temp(C) or ARIMA(1,1,1), is just text."""
    if not (call := re.fullmatch(r"([a-z_]\w*)\((.*)\)", text)):
        return
    near = get_close_matches(call[1], _FUNCTIONS, n=1, cutoff=_MISSPELT)
    if not near and not re.fullmatch(r"[-+.\de ]*\d(,[-+.\de ]*\d)+", call[2]):
        return
    try:
        OverridesParser.create().parse_overrides([f"x={text}"])
    except HydraException as error:
        reason = " ".join(str(error.__cause__ or error).partition("\nSee http")[0].split())
        hint = f" (did you mean {near[0]}?)" if near and near != [call[1]] else ""
        raise SaladError(
            f"cannot read {text}{hint}: {reason}. If it is text, quote it: \"{key}='{text}'\""
        ) from None


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes."""
    pieces, depth = [""], 0
    for atom in (found[0] for found in _ATOM.finditer(text)):
        depth += (atom in ("(", "[", "{")) - (atom in (")", "]", "}"))
        if atom == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += atom
    return pieces
