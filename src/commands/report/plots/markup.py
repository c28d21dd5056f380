"""Pieces of HTML. All text is escaped here."""
from html import escape


def tag(name: str, text: str, style: str = "") -> str:
    return f"""<{name}{f' class="{style}"' if style else ''}>{escape(text)}</{name}>"""


def table(rows: list[list[str]], style: str, caption: str = "") -> str:
    """The first row is the headings. One that is too wide scrolls, and the page does not."""
    body = "".join(f"<tr>{''.join(tag('td' if number else 'th', cell) for cell in row)}</tr>"
                   for number, row in enumerate(rows))
    return (f'<div class="scrolls"><table class="{style}">{caption and tag("caption", caption)}'
            f"{body}</table></div>\n")


def grid(blocks: list[str]) -> str:
    return f'<div class="grid">{"".join(blocks)}</div>' * bool(blocks)


def folded(summary: str, body: str) -> str:
    return f"<details>{tag('summary', summary)}{body}</details>" * bool(body)
