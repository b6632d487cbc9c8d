"""Every file layout, declared once. Nothing here imports the rest of vnaformats."""
