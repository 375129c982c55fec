"""HTML, MHTML and XML 2003; workbooks with unusual insides; code pages."""
# ruff: noqa: E501, RUF001

import re
import zipfile
from email.message import EmailMessage

import pytest

from kilnsolver import load_plant
from tests.examples import DATA
from tests.kilnsolver.files.folders import TINY, errors_of, patch_archive, tiny_rows, write_workbook
from tests.kilnsolver.files.saving import as_html, as_mhtml, as_xml_2003

HEADER = "<tr><th>Order<th>Item<th>Qty<th>Due<br>Date"


def with_orders(tiny, content, name="orders.xls"):
    tiny.remove("orders.csv")
    (tiny.path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tiny


def spreadsheet(rows, before=""):
    return (
        f'<?xml version="1.0"?>{before}<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"'
        f' xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="a"><Table>{rows}'
        "</Table></Worksheet></Workbook>"
    )


@pytest.mark.parametrize("name", ["orders.xls", "orders.xlsx", "EXPORT.MHTML", "orders.htm"])
@pytest.mark.parametrize("save", [as_html, as_mhtml, as_xml_2003])
def test_the_content_decides_and_not_the_name(tiny, save, name):
    assert with_orders(tiny, save(tiny_rows()["orders"]), name).plant == TINY


@pytest.mark.parametrize(
    "page",
    [
        f"<table>{HEADER}<tr><td rowspan=2>A<td><font>WC<td>1<td rowspan=2>2027-03-04<tr><td>LID<td>2</table>",
        f"<html><table><tr><td colspan=99>Orders<tr><td><table>{HEADER}</table><table><tr><td>A<td>WC<td x:num=1>1,000"
        "<td x:num=46450>03/04/2027<tr><td>A&nbsp;<td>L<b>I</b>D<script>x</script><td>2<td>2027-03-04</table></table>",
        f"<table>{HEADER}<tr><td>A<td>WC<td>1<td>2027-03-04<tr><td>A<td>LID<td>2<td>2027-03-04</table>".encode(
            "utf-16"
        ),
        spreadsheet(
            "<Row>"
            + "".join(f"<Cell><Data>{h}</Data></Cell>" for h in ("Order", "x", "Item", "Qty", "Due"))
            + "</Row>"
            '<Row ss:Index="4"><Cell ss:MergeDown="1"><Data>A</Data><Comment><Data>no</Data></Comment></Cell>'
            '<Cell ss:Index="3"><Data>WC</Data></Cell><Cell><Data ss:Type="Number">1</Data></Cell>'
            '<Cell ss:MergeDown="1"><Data ss:Type="DateTime">2027-03-04T00:00:00.000</Data></Cell></Row>'
            '<Row><Cell ss:Index="3"><Data>LID</Data></Cell><Cell><Data ss:Type="Number">2</Data></Cell></Row>'
        ),
    ],
    ids=["spans", "layout", "utf-16", "indices"],
)
def test_pages_as_programs_write_them(tiny, page):
    assert with_orders(tiny, page).lines == ["A WC 1 03-04", "A LID 2 03-04"]


def test_a_page_names_its_code_page(tiny):
    page = f'<meta charset="windows-1251"><table>{HEADER}<tr><td>Я<td>WC<td>1<td>2027-03-04</table>'
    assert with_orders(tiny, page.encode("cp1251")).plant.orders[0].order == "Я"


def test_a_whole_plant_as_a_web_archive(tmp_path):
    names = "".join(f"<x:ExcelWorksheet><x:Name>{name}</x:Name></x:ExcelWorksheet>" for name in tiny_rows())
    message = EmailMessage()
    message.set_content(f"<html><xml>{names}</xml><frameset></frameset>", subtype="html")
    for rows in tiny_rows().values():
        message.add_related(as_html(rows).decode(), subtype="html", cte="base64")
    (tmp_path / "plant.mht").write_bytes(message.as_bytes())
    assert load_plant(tmp_path / "plant.mht") == TINY


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (f"<table>{HEADER}<tr><td>A<td>WC<td>1", "ends in the middle of its table"),
        ("<table>" + "<tr>" * 500_002 + "</table>", "more than 500,000 rows"),
        ("<table><tr><td colspan=999999999>a<td>b</table>", "more than 1,000 columns"),
        ("<table><tr><td colspan=999>a<td>b" + "<tr>" * 10_001 + "</table>", "10,000,000 cells"),
        (spreadsheet('<Row ss:Index="999999999"/>'), "more than 500,000 rows"),
        (
            spreadsheet('<Row><Cell ss:Index="99999999"><Data>a</Data></Cell></Row>'),
            "more than 1,000 columns",
        ),
        (spreadsheet('<Row ss:Index="x"/>'), "is damaged"),
        (spreadsheet("<Row>")[:-30], "is damaged"),
        (
            spreadsheet("<Row><Cell><Data>&a;</Data></Cell></Row>", '<!DOCTYPE w [<!ENTITY a "b">]>'),
            "document type",
        ),
        ('<?xml version="1.0"?><orders/>', "is XML, but not a spreadsheet"),
        ("MIME-Version: 1.0" + "\nContent-Type: text/html" * 1001, "more than 1,000 parts"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_cut_off_or_past_a_limit_is_refused(tiny, page, cause):
    assert cause in with_orders(tiny, page).error


def test_a_page_expands_no_entity_and_follows_no_link(tiny):
    other = tiny.write("notes.md", "SECRET").path / "notes.md"
    page = (
        f'<!DOCTYPE html [<!ENTITY e SYSTEM "{other.as_uri()}">]><table>{HEADER}<tr><td>&e;'
        f'<iframe src="{other.as_uri()}"></iframe><td>WC<td>1<td>2027-03-04</table>'
    )
    assert with_orders(tiny, page).plant.orders[0].order == "&e;"


def rebuilt(source, target, change):
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        for name in before.namelist():
            after.writestr(*change(name, before.read(name)))
    return target


def prefixed(name, xml):
    if "worksheets/" in name:
        xml = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    return name, xml


@pytest.mark.parametrize(
    "change",
    [
        lambda name, xml: (name.removeprefix("xl/"), xml.replace(b"xl/", b"")),
        lambda name, xml: (name.replace("/", "\\"), xml),
        lambda name, xml: (name, xml.replace(b'Target="worksheets', b'Target="/xl/worksheets')),
        lambda name, xml: (name, re.sub(rb'(<c|<row) r="\w+"', rb"\1", xml)),
        prefixed,
    ],
    ids=["at the top", "backslashes", "absolute links", "unnumbered cells", "prefixes"],
)
def test_workbooks_with_unusual_insides(tmp_path, change):
    assert (
        load_plant(rebuilt(write_workbook(tmp_path / "a.xlsx", tiny_rows()), tmp_path / "b.xlsx", change))
        == TINY
    )


def test_an_error_cell_is_seen_behind_a_prefix(tmp_path):
    def finish(book):
        book.get_worksheet_by_name("assemblies").write_formula("C3", "=NA()", None, "#N/A")

    book = rebuilt(write_workbook(tmp_path / "a.xlsx", tiny_rows(), finish), tmp_path / "b.xlsx", prefixed)
    assert "holds the spreadsheet error #N/A" in errors_of(book)[0]


def test_a_cell_merged_in_an_open_document(tmp_path):
    old = b'<table:table-cell office:value-type="float" office:value="0"'
    merged = b'<table:table-cell table:number-rows-spanned="2" office:value-type="float" office:value="7"'
    assert [
        row.stock
        for row in load_plant(patch_archive(DATA / "tiny.ods", tmp_path / "a.ods", old, merged)).assemblies
    ] == [7, 7]


def test_a_row_that_is_merged_as_a_whole_counts_once(tiny):
    def finish(book):
        for column, cell in enumerate(["A", "WC", 2, "2027-03-04"]):
            book.worksheets()[0].merge_range(1, column, 2, column, cell)

    write_workbook(
        tiny.remove("orders.csv").path / "orders.xlsx", {"a": [["Order", "Item", "Qty", "Due"]]}, finish
    )
    assert tiny.lines == ["A WC 2 03-04"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Rezervuar kapağı yeşil", "cp1254"),
        ("Miska wisząca biała", "cp1250"),
        ("Závěsný klozet stříbrný", "cp1250"),
        ("Inodoro pequeño cerámico", "cp850"),
        ("白色连体坐便器", "gbk"),
        ("Унитаз подвесной белый с сиденьем и крышкой для ванной комнаты", "cp1251"),
        ("Søren Núñez à São João", "cp1252"),
    ],
)
def test_code_pages(tiny, name, encoding):
    assert tiny.write("assemblies.csv", f"item;name\nWC;{name}\n", encoding).plant.assemblies[0].name == name
    assert ("read in the code page" in tiny.warnings) == (encoding != "cp1252")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Nº do Pedido;Cód. Produto;Qtde;Qtd.Entregue;Dt Entrega", "cp1252"),
        ("Auftragsnr.;Art.-Nr.;Bestellmenge;Liefermenge;Wunschtermin", "cp1252"),
        ("N. ordine;Cod. articolo;Q.tà ordinata;Q.tà consegnata;Data di consegna", "cp1252"),
        ("SİPARİŞ NO;ÜRÜN KODU;MİKTAR;TESLİM EDİLEN;TERMİN TARİHİ", "cp1254"),
        ("单据编号;存货编码;销售数量;累计出库数量;要货日期", "gbk"),
    ],
)
def test_headers_in_the_producers_languages(tiny, header, encoding):
    assert tiny.write("orders.csv", f"{header}\nA;WC;5;2;24.03.2027", encoding).lines == ["A WC 3 03-24"]
