"""From the words of a command to those that Hydra is given.

They differ where Hydra's grammar would refuse or misread what people type, such as `März (2).csv`.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from hydra.core.override_parser.types import Quote, QuotedString

from phga_ray.benchmarks.catalog import dataset_names
from phga_ray.errors import InputError, login_in, suggestion
from phga_ray.folders import user_path
from phga_ray.settings.defaults import (
    NAME_KEYS,
    PATH_KEYS,
    has_login,
    is_router,
    known_keys,
    sole_algorithm,
)
from phga_ray.settings.serving import SERVER_KEYS

COMMANDS = {
    "-h": "help",
    "--help": "help",
    "help": "help",
    "--version": "version",
    "check": "check",
    "compile": "compile",
    "serve": "serve",
}
SHORT = {
    "-m": "--multirun",
    "-r": "--run",
    "-c": "--cfg",
    "-i": "--info",
    "-p": "--package",
    "-cd": "--config-dir",
    "-cn": "--config-name",
    "-cp": "--config-path",
    "-sc": "--shell-completion",
}
OPTIONS = (*SHORT.values(), "--resolve", "--hydra-help", "--experimental-rerun")
WITH_VALUE = ("--package", "--config-dir", "--config-name", "--config-path", "--experimental-rerun")
WITH_OPTIONAL_VALUE = ("--cfg", "--info")

FOLDER_KEYS = ("output_dir", "resume", "hydra.run.dir", "hydra.sweep.dir")
# A comma in these is part of the value.
UNSWEPT = (
    *FOLDER_KEYS,
    "depot",
    "unavailable",
    "available",
    "notes",
    "ignore",
    "tiles_attribution",
)
PLAIN_TEXT = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z_][\w./-]*", re.ASCII | re.IGNORECASE)
SWEEP_FUNCTION = re.compile(r"(glob|range|sort|shuffle|tag)\(.*\)")
# A comma within an interpolation, or within quotes, parts no values.
LISTED_VALUE = re.compile(r"""(?:\$\{[^}]*\}|^'[^']*'|(?<=,)'[^']*'|[^,])+""")

# Hydra takes `dataset=` for the name of a file, so a folder gets a name with this in front.
FOLDER_OPTION = "folder:"


class Arguments(NamedTuple):
    command: str  # solve, resume, check, compile, serve, settings, help or version.
    words: list[str]
    logins: Mapping[str, str] = {}  # For the environment, from which the words take them.
    of_the_server: Mapping[str, str] = {}  # Hydra would store them, and one is a token.


def parse_arguments(words: Sequence[str]) -> Arguments:
    if is_completion(words):
        return Arguments("solve", list(words))
    commands, options, settings = _sorted_out(words)
    is_sweep = "--multirun" in options or "hydra.mode=MULTIRUN" in settings
    if "--cfg" in options and (options["--cfg"] is None or is_sweep):
        commands.append("settings")  # Hydra's --cfg wants a value, and no sweep.
        del options["--cfg"]
        options.pop("--resolve", None)
    if "check" in commands and is_sweep:
        raise InputError("check takes one instance and one plan, so -m does not apply")
    if is_sweep and {"compile", "serve"} & set(commands):
        raise InputError(f"-m does not apply to {commands[0]}")
    own = [w for w in settings if "serve" in commands and w.partition("=")[0] in SERVER_KEYS]
    settings = [word for word in settings if word not in own]
    translator = _Overrides(options, is_sweep)
    overrides = translator.translated(settings)
    if any(re.match(r"\+*resume=(?!null$)", word) for word in overrides):
        commands.append("resume")
    flags = [name if value is None else f"{name}={value}" for name, value in options.items()]
    command = "help" if "help" in commands else next(iter(commands), "solve")
    return Arguments(
        command, [*overrides, *flags], translator.logins, dict(w.split("=", 1) for w in own)
    )


def is_completion(words: Sequence[str]) -> bool:
    return not {"-sc", "--shell-completion"}.isdisjoint(words)


def _sorted_out(words: Sequence[str]) -> tuple[list[str], dict[str, str | None], list[str]]:
    """Our commands, Hydra's options with their values, and the settings, from any order."""
    commands, options, settings, rest = [], dict[str, str | None](), [], list(words)
    while rest:
        name, equals, value = (word := rest.pop(0)).partition("=")
        if word in COMMANDS:
            commands.append(COMMANDS[word])
        elif (name := SHORT.get(name, name)) in OPTIONS:
            is_value = rest and re.fullmatch(r"[a-z][a-z-]*", rest[0]) and rest[0] not in COMMANDS
            if not equals and (name in WITH_VALUE or (name in WITH_OPTIONAL_VALUE and is_value)):
                if not rest:
                    raise InputError(f"{word} needs a value")
                value = rest.pop(0)
            is_folder = name in ("--config-dir", "--config-path")
            options[name] = str(user_path(value).absolute()) if is_folder else value or None
        elif word.startswith("-"):
            setting = name.lstrip("-").replace("-", "_")
            hint = (
                suggestion(name, [*COMMANDS, *OPTIONS], 0.8) or f" A setting is written {setting}=…"
            )
            raise InputError(f"{name} is not an option.{hint}")
        elif (equals and name) or (word.startswith("~") and "/" not in word[:2]):
            settings.append(word)
        else:
            raise InputError(
                f"{word} is not of the form key=value; for a file, write instance={word}"
            )
    return commands, options, settings


class _Overrides:
    def __init__(self, options: dict[str, str | None], is_sweep: bool) -> None:
        self._is_sweep, self._config_dir = is_sweep, options.get("--config-dir")
        self.logins: dict[str, str] = {}
        self._is_our_config = not options.keys() & {"--config-name", "--config-path"}

    def translated(self, words: list[str]) -> list[str]:
        if self._is_our_config:
            words = [*_implied_algorithm(words), *words]
        self._is_paper = self._is_our_config and "algorithm=paper" in words
        return [override for word in words for override in self._overrides(word)]

    def _overrides(self, word: str) -> Iterator[str]:
        name, equals, text = word.partition("=")
        key = name.lstrip("+~")
        prefix = name.removesuffix(key)
        if ".mix." in key and (prefix != "~" or "+" in key):  # Hydra's keys cannot hold a +.
            yield f"++{key.replace('+', '-')}={0 if prefix == '~' else text}"
        elif prefix == "~":
            yield word
        elif key in ("algorithm", "dataset"):
            if text != "null":
                value = self._as_typed(key, text)
                yield f"{'' if self._is_our_config else prefix}{key}={value}"
        else:
            if key.endswith(".mix") and self._is_paper:
                yield f"~{key}"  # Or Hydra would merge the new mix into the old.
            is_text = key in (*PATH_KEYS, *NAME_KEYS, *FOLDER_KEYS, "plan") or is_router(key)
            prefix = "++" if self._may_be_new(key, prefix) else prefix
            yield f"{prefix}{key}{equals}{self._as_typed(key, text) if is_text else text}"

    def _may_be_new(self, key: str, prefix: str) -> bool:
        """Whether Hydra should set it without asking if it is there. We check it afterwards."""
        if key == "plan" or key.startswith(("operators.", "routers.")) or key.endswith(".mix"):
            return True
        if sole_algorithm(key) == "paper" and not self._is_paper:
            return True
        return prefix == "+" and key in known_keys()

    def _as_typed(self, key: str, text: str) -> str:
        if os.path.lexists(text) or _is_quoted(text) or not self._is_sweep or key in UNSWEPT:
            return self._value(key, text)
        if listed := re.fullmatch(r"choice\((.*)\)", text):  # That function would drop our quotes.
            parts = [part.strip() for part in LISTED_VALUE.findall(listed[1])]
        elif SWEEP_FUNCTION.fullmatch(text):
            return text
        else:
            parts = LISTED_VALUE.findall(text)
        return ",".join(self._value(key, part) for part in parts)

    def _value(self, key: str, text: str) -> str:
        if text == "null" and not os.path.lexists(text):
            return text
        text = text[1:-1] if _is_quoted(text) and not os.path.lexists(text) else text
        if key == "dataset":
            text = self._dataset_option(text)
        elif has_login(key) and (login := login_in(text)) and "${" not in login:
            self.logins[variable := f"PHGA_LOGIN_{len(self.logins)}"] = login
            text = text.replace(
                f"{login}@", f"${{oc.env:{variable}}}@", 1
            )  # Hydra stores its words.
        elif os.path.lexists(text) or (key in NAME_KEYS and key != "address"):
            text = without_interpolation(text)
        return (
            text if PLAIN_TEXT.fullmatch(text) else QuotedString(text, Quote.single).with_quotes()
        )

    def _dataset_option(self, text: str) -> str:
        """The user's own file wins over a benchmark set, and that over a folder."""
        if not text:
            raise InputError("dataset= needs a value")
        if self._config_dir and Path(self._config_dir, "dataset", f"{text}.yaml").is_file():
            return text
        for name in (name for name in dataset_names() if name.upper() == text.upper()):
            return name
        return FOLDER_OPTION + quote(os.fsencode(text), "") if user_path(text).is_dir() else text


def _implied_algorithm(words: list[str]) -> list[str]:
    """Hydra must know it beforehand, to find the algorithm's constants."""
    keys = [word.partition("=")[0].lstrip("+~") for word in words]
    if "algorithm" in keys:
        return []
    if any(re.fullmatch(r"\+*objective=(distance|cost)", word) for word in words):
        return ["algorithm=modern"]
    is_mixed = any(re.match(r"\+*objective=.*(distance|cost)", word) for word in words)
    return ["algorithm=paper"] * (not is_mixed and "paper" in map(sole_algorithm, keys))


def _is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and text[0] not in text[1:-1]


def without_interpolation(text: str) -> str:
    """As OmegaConf's escapes have it."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)
