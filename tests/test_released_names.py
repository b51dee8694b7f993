from importlib import import_module
from pathlib import Path

# Each line is a released module, then its public functions and classes.
RELEASED = Path(__file__).parent / "formats/released-names.txt"


def test_every_released_function_and_class_is_where_it_was():
    lines = [line.split() for line in RELEASED.read_text().splitlines()]
    gone = [
        f"{module}.{name}" for module, *names in lines for name in names if not hasattr(import_module(module), name)
    ]
    assert lines
    assert gone == []
