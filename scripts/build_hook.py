"""Compiles the translations, and puts pages, styles and translations under `config/` in a wheel."""

from pathlib import Path
from typing import Any

import polib
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def compile_translations(root: Path) -> None:
    for source in root.glob("locale/*/LC_MESSAGES/*.po"):
        polib.pofile(str(source)).save_as_mofile(str(source.with_suffix(".mo")))


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_translations(Path(self.root))
        # An editable install reads them from the checkout, where a copy would go stale.
        if self.target_name == "wheel" and version != "editable":
            for folder in ("templates", "static", "locale"):
                build_data["force_include"][folder] = f"config/{folder}"


if __name__ == "__main__":
    compile_translations(Path(__file__).parent.parent)
