"""Help and usage errors in the user's language. Typer words its own in English alone."""

import inspect
from collections.abc import Iterator
from typing import Any

from addin.commands.examples import EXAMPLES
from pricing.messages import language, tr, tr_later, translated

_HELP_OPTION = tr_later("Show this message and exit.")
_TYPERS_WORDS = {
    "ARGUMENTS_PANEL_TITLE": tr_later("Arguments"),
    "OPTIONS_PANEL_TITLE": tr_later("Options"),
    "COMMANDS_PANEL_TITLE": tr_later("Commands"),
    "DEFAULT_STRING": tr_later("[default: {}]"),
    "REQUIRED_LONG_STRING": tr_later("[required]"),
}


def help_texts(command: Any) -> Iterator[tuple[Any, str, str]]:
    """Each text in the help of a command and those under it, with its holder and attribute."""
    for holder in (command, *command.params):
        for attribute in ("help", "short_help", "epilog", "rich_help_panel"):
            if isinstance(text := getattr(holder, attribute, None), str) and text:
                yield holder, attribute, inspect.cleandoc(text)
    for below in getattr(command, "commands", {}).values():
        yield from help_texts(below)


def translate_help(command: Any) -> None:
    """Translates the help. It is called only when help is asked for, since importing rich is slow."""
    from typer import rich_utils

    for holder, attribute, text in help_texts(command):
        setattr(holder, attribute, translated(text, language()))
    for name, text in _TYPERS_WORDS.items():
        setattr(rich_utils, name, translated(text, language()))
    _translate_help_option(command)
    _add_examples(command, ())
    rich_utils.highlighter = _folding(rich_utils.OptionHighlighter())


def _add_examples(command: Any, words: tuple[str, ...]) -> None:
    if example := EXAMPLES.get(" ".join(words)):
        command.epilog = tr("For example: {command}", command=example)
    for word, below in getattr(command, "commands", {}).items():
        _add_examples(below, (*words, word))


def _folding(highlight: Any) -> Any:
    """Makes help text wrap. rich miscounts Hangul at a line's end, and would replace the last letter with
    an ellipsis.
    """

    def highlighted(text: Any) -> Any:
        text = highlight(text)
        text.overflow = "fold"
        return text

    return highlighted


def _translate_help_option(command: Any) -> None:
    context = command.context_class(command, help_option_names=["-h", "--help"])
    if option := command.get_help_option(context):
        option.help = tr(_HELP_OPTION)
    for below in getattr(command, "commands", {}).values():
        _translate_help_option(below)


def usage_error(fault: Any) -> str:
    """The message for one of typer's usage errors, whose classes are private."""
    reason = fault.format_message() if language() == "en" else _reworded(fault)
    return tr("{reason} See '{command} --help'.", reason=reason, command=_command(fault.ctx))


def _command(context: Any) -> str:
    """The command's name, as in `ktb data show`, however the program was started."""
    return f"{_command(context.parent)} {context.info_name}" if context and context.parent else "ktb"


def _reworded(fault: Any) -> str:
    kind, parameter = type(fault).__name__, getattr(fault, "param", None)
    if parameter is not None:
        name = parameter.get_error_hint(fault.ctx)
        if kind == "MissingParameter":
            return tr("{name} is missing.", name=name)
        if choices := getattr(parameter.type, "choices", None):
            words = ", ".join(str(getattr(choice, "value", choice)) for choice in choices)
            return tr("{name} must be one of {choices}.", name=name, choices=words)
        return tr("The value of {name} cannot be used ({detail})", name=name, detail=fault.message)
    if kind == "BadParameter":  # one of ours, and so worded already
        return f"{fault.param_hint}: {fault.message}" if fault.param_hint else fault.message
    if kind == "NoSuchOption" and fault.possibilities:
        nearest = ", ".join(sorted(fault.possibilities))
        return tr("There is no option {name}; the nearest is {nearest}.", name=fault.option_name, nearest=nearest)
    if kind == "NoSuchOption":
        return tr("There is no option {name}.", name=fault.option_name)
    if kind == "BadOptionUsage":
        return tr("{name} needs a value and has none, or takes no value and was given one.", name=fault.option_name)
    if commands := getattr(fault.ctx and fault.ctx.command, "commands", None):
        return tr("The command must be one of {commands}.", commands=", ".join(commands))
    return tr("There are too many arguments; put quotes around any that holds a space.")
