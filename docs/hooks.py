"""MkDocs hooks that bring the pages outside this folder into the site, and mend the links to them."""

import posixpath
import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).parent.parent
#: By path in the repository, the name of the page.
PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "datasets/README.md": "datasets.md",
    "examples/README.md": "examples.md",
}
PROGRAMS = {f"examples/{path.name}": f"example-{path.stem}.md" for path in ROOT.glob("examples/*.py")}


class Choices(griffe.Extension):
    """Spell a parameter's choices out. Given them in braces, griffe would call the first one the default."""

    def on_instance(self, *, obj, **_):
        if obj.docstring is not None:
            obj.docstring.value = re.sub(
                r" : \{([^}]*)\}",
                lambda found: " : " + " or ".join(re.split(r",\s+", found[1])),
                obj.docstring.value,
            )


def on_files(files, config):
    for path, name in PAGES.items():
        files.append(File.generated(config, name, content=(ROOT / path).read_text(encoding="utf-8")))
    for path, name in PROGRAMS.items():
        content = f"# {path}\n\n```python\n{(ROOT / path).read_text(encoding='utf-8')}```\n"
        files.append(File.generated(config, name, content=content, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def on_page_markdown(markdown, page, **_):
    sources = {name: path for path, name in PAGES.items()}
    folder = posixpath.dirname(sources.get(page.file.src_uri, "docs/"))

    def in_the_site(link):
        path = posixpath.normpath(posixpath.join(folder, link[1]))
        return "](" + (PAGES | PROGRAMS).get(path, path.removeprefix("docs/"))

    return re.sub(r"\]\(([\w./-]+\.\w+)(?=[)#])", in_the_site, markdown)
