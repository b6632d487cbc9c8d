"""Every file layout, declared once. Nothing here imports the rest of vnaformats."""

from pathlib import Path

FOLDER = Path(__file__).parent
