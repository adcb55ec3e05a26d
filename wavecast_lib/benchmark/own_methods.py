"""The methods that `bench` is asked for: the book's by name, and a reader's files and functions."""

import ast
import inspect
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import cloudpickle

from wavecast_lib.benchmark.own_code import Function, OwnCode
from wavecast_lib.benchmark.study import NAIVE
from wavecast_lib.errors import WavecastError, check_choice, unknown
from wavecast_lib.evaluation import BASELINES, registry
from wavecast_lib.evaluation.method import PART, Method, Model
from wavecast_lib.jobs.freshness import file_checksums
from wavecast_lib.studies.methods import METHODS

Choice = str | Path | Function
Choices = Iterable[Choice] | Mapping[str, Choice] | Choice
KINDS = {"past": "forecast", "train": "fit", "window": "pipeline"}  # by the first parameter


def _is_taken(name: str) -> bool:
    """Whether a name is one of the book's, or could not be told from a label with a variant."""
    models = [model.label for each in METHODS.values() for model in (*each.models, *each.others)]
    return name in {*models, *METHODS, *BASELINES, NAIVE.name} or ";" in name or "," in name


def _as_method(own: OwnCode, source: str, weather: bool, standalone: str | None) -> Method:
    name = own.path.stem
    model = Model(name, name, "reader", standalone, weather=weather)
    return Method(
        name, name, (model,), NAIVE.leads, NAIVE.needs, own, rain_will_do=True, source=source
    )


def _standalone(nodes: list[ast.AST], file: str) -> str | None:
    """What the file's line `STANDALONE = ...` says, if it has one."""
    if not any(isinstance(node, ast.Name) and node.id == "STANDALONE" for node in nodes):
        return None
    for node in reversed(nodes):
        match node:
            case ast.Assign([ast.Name("STANDALONE"), *_], ast.Constant(str() | None as label)):
                return label
    raise WavecastError(f'In {file}, write STANDALONE on a line such as STANDALONE = "svr".')


def _files_named(strings: list[str], folder: Path) -> list[Path]:
    """The files whose names the code spells out. A library may read one without Python seeing."""
    paths = [place / name for name in strings for place in (folder, Path.cwd())]
    return [path for path in paths if os.path.isfile(path) and os.access(path, os.R_OK)]


def read_method(given: Path) -> Method:
    """The method of a `.py` file. Its code is only read here, and runs in a process of its own."""
    path = given.resolve().with_name(given.name)  # a link keeps its own name
    try:
        code = given.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError):
        raise WavecastError(f"There is no file {path.name} in UTF-8 in {path.parent}.") from None
    if path.suffix == ".ipynb" or re.search(r'^# %%.*"parameters"', code, re.MULTILINE):
        raise WavecastError(
            f"{path.name} is a notebook. Call bench in it, as the template does with"
            ' bench({"mine": pipeline}, sites); or save its imports and pipeline as a .py file.'
        )
    if _is_taken(path.stem):
        raise WavecastError(
            f"A method cannot be called {path.stem!r}; rename its file, say to mine.py."
        )
    try:
        nodes = list(ast.walk(ast.parse(code)))
    except (SyntaxError, ValueError):  # which its job will report
        nodes = []
    defined = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.alias)]
    own = OwnCode(path, code, path.name, "pipeline" in defined)
    constants = [node.value for node in nodes if isinstance(node, ast.Constant)]
    strings = [value for value in constants if isinstance(value, str)]
    # The same text in another folder may import other modules, and read other files.
    source = repr([code, path, Path.cwd(), file_checksums(_files_named(strings, path.parent))])
    weather = any(isinstance(node, ast.arg) and node.arg == "weather" for node in nodes)
    standalone = _standalone(nodes, path.name)
    if standalone and own.is_pipeline and strings.count(standalone) > 1:  # a model of its own
        standalone = f"{path.stem};{PART}{standalone}"
    return _as_method(own, source, weather, standalone)


def function_method(name: str, function: Any) -> Method:
    """The method of a function, such as one that a notebook defines.

    The function is pickled, with the variables that it uses, into the text of a method's file. So
    it runs in the same way as a file, and again if any of those variables has changed.
    """
    if _is_taken(name) or not re.fullmatch(r"[^/\\<]+", name):
        raise WavecastError(f"A method cannot be called {name!r}; give it a name such as 'mine'.")
    parameters = list(inspect.signature(function).parameters) if callable(function) else []
    if not parameters or parameters[0] not in KINDS:
        raise WavecastError(
            f"{name} must be a function whose first parameter is past, train or window, as in"
            " forecast(past, horizon), fit(train) or pipeline(window)."
        )
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise WavecastError(
            f"{name} uses something that cannot be sent to another process ({error}); make that"
            " inside the function."
        ) from None
    kind = KINDS[parameters[0]]
    code = f"import pickle\n{kind} = pickle.loads({pickled!r})\n"
    own = OwnCode(Path.cwd() / f"{name}.py", code, name, kind == "pipeline")
    declared = {model.label: model.standalone for model in registry.declared()}
    standalone = declared.get(name)
    if own.is_pipeline and standalone in declared:
        standalone = f"{name};{PART}{standalone}"
    return _as_method(own, f"{own.path}\n{code}", "weather" in parameters, standalone)


def _is_pipeline(method: Method) -> bool:
    return isinstance(method.forecast, OwnCode) and method.forecast.is_pipeline


def reads_other_columns(method: Method) -> bool:
    """Whether it is a reader's, and gets every column of a record, such as an upstream gauge."""
    return bool(method.source) and (method.weather or _is_pipeline(method))


def _method(choice: Choice) -> Method:
    if callable(choice):
        return function_method(getattr(choice, "__name__", ""), choice)
    if str(choice).endswith((".py", ".ipynb")):
        return read_method(Path(choice).expanduser())
    check_choice("method", str(choice), METHODS)
    return METHODS[str(choice)]


def _named(choices: Choices) -> list[Method]:
    if isinstance(choices, Mapping):
        return [
            _method(choice) if choice == name else function_method(name, choice)
            for name, choice in choices.items()
        ]
    if isinstance(choices, str | Path) or callable(choices):
        choices = [choices]
    return [_method(choice) for choice in dict.fromkeys(choices)]


def chosen_methods(choices: Choices) -> list[Method]:
    """The methods asked for, or else all that need no extra; and those of their standalones."""
    chosen: dict[str, Method] = {}
    for method in _named(choices) or [each for each in METHODS.values() if not each.extra]:
        if method.name in chosen:
            raise WavecastError(f"Two methods are called {method.name!r}; rename one file.")
        chosen[method.name] = method

    owners = {model.label: each for each in (METHODS | chosen).values() for model in each.models}
    for method in list(chosen.values()):
        for label in [model.standalone for model in method.models if model.standalone]:
            if label in owners:
                chosen.setdefault(owners[label].name, owners[label])
            elif label not in BASELINES and not _is_pipeline(method):  # which may bring its own
                raise unknown(f"model, as the STANDALONE of {method.name}, called", label, owners)
    return list(chosen.values())
