"""The public names, formats, rules and commands are imported by name, and grammars are data."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

# The grammars are named on their own, since an editable install keeps them outside the package.
_PACKAGES = ("vnaformats", "vnaformats.grammars")

hiddenimports = [
    module
    for package in _PACKAGES
    for module in collect_submodules(package, lambda name: "_pyinstaller" not in name)
]
datas = [
    *(file for package in _PACKAGES for file in collect_data_files(package)),
    # `suite` copies its example adapter, and these libraries read their own grammars and schemas.
    *collect_data_files("vnaformats.generate.suite", include_py_files=True),
    *collect_data_files("lark"),
    *collect_data_files("xmlschema"),
]
