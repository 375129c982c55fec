"""Rows saved as the containers that ERPs call Excel."""

from email.message import EmailMessage
from html import escape


def as_html(rows):
    lines = ("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f'<html><meta charset="utf-8"><table>\n{"".join(lines)}</table></html>'.encode()


def as_mhtml(rows):
    message = EmailMessage()
    message.set_content(as_html(rows).decode(), subtype="html", cte="quoted-printable")
    message.make_related()
    return message.as_bytes()


def as_xml_2003(rows):
    def cell(value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{escape(str(value))}</Data></Cell>'

    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    lines = "".join(f"<Row>{''.join(map(cell, row))}</Row>\n" for row in rows)
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns={space} xmlns:ss={space}>'
        f'<Worksheet ss:Name="Results"><Table>{lines}</Table></Worksheet></Workbook>'
    ).encode()
