"""What MkDocs does for this theme besides filling in its templates."""

from pathlib import Path

from mkdocs.structure.files import File


def on_files(files, config):
    """The manual shares the app's colours and icon. They lie beside mkdocs.yml in a wheel too."""
    static = Path(config.config_file_path).parent / "static"
    for source in (static / "css/base.css", static / "icon.svg"):
        files.append(File.generated(config, source.name, abs_src_path=str(source)))
    return files


def on_page_content(html, **_):
    """Wide tables and code scroll by themselves, also from the keyboard."""
    return (
        html.replace("<table>", '<div class="wide" tabindex="0"><table>')
        .replace("</table>", "</table></div>")
        .replace("<pre>", '<pre tabindex="0">')
    )
