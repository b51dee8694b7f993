"""A script that renders a line of Spanish in the PDFs' fixed-width type, and prints the system fonts that it took."""

import sys
from pathlib import Path

NO_PANGO, NO_FONT = 3, 4


def main(stylesheet: str) -> int:
    try:
        import weasyprint
    except OSError:
        return NO_PANGO
    style = weasyprint.CSS(string=Path(stylesheet).read_text(encoding="utf-8"))
    document = weasyprint.HTML(string="<p class=listing>¿Año? Código: $1,234.50</p>").render(stylesheets=[style])
    document.write_pdf()
    print(", ".join(sorted({font.family for font in document.fonts.values()})))
    return NO_FONT if not document.fonts or any(font.missing for font in document.fonts.values()) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
