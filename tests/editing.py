"""Scenarios in an editor, for tests. `‸` in a text is the cursor."""

from fairmend.editor.workspace import Workspace

CURSOR = "‸"

TOWN = """\
let trunk = 100
network water {
  node plant supply 120
  node pump, north, "J-1"
  link main: plant -> pump capacity trunk
  link pump -- north capacity 60
  link spur: north -- "J-1" capacity 5
}
network power {
  node east supply 10
  node pump
  link line: east -- pump
}
demands water { homes: any -> north amount 50 }
crews { fitters: 2; linemen: 1 }
"""
INCLUDE = 'include "town.mend"\n'


def opened(folder, text, **saved):
    """The workspace, the view and the cursor's offset, with this text unsaved beside town.mend."""
    for name, content in {"town": TOWN, **saved}.items():
        (folder / f"{name}.mend").write_text(content, encoding="utf-8")
    path = str(folder.resolve() / "open.mend")
    workspace = Workspace([folder])
    workspace.edit(path, text.replace(CURSOR, ""))
    return workspace, workspace.view(path), text.find(CURSOR)
