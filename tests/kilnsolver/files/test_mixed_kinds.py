"""A random plant, written as a random mix of what exports do, reads back as itself or names the cause."""
# ruff: noqa: E501, RUF001

import csv
import io
from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest

from kilnsolver import InputError
from tests.kilnsolver.files.folders import write_workbook
from tests.kilnsolver.files.saving import as_html, as_mhtml, as_xml_2003

NAMES = ("order", "customer", "item", "ordered", "shipped", "open", "due", "taken", "status", "unit")
LANGUAGES = [
    # The file, its code page, its headings, then: open, cancelled, quotation, piece
    ("Open Orders", "cp1252", "Order No,Customer,Item,Qty,Qty Shipped,Unshipped Qty,Ship By,Date,Status,UoM", "Open,Voided,Quote,EA"),
    ("Pedidos", "cp1252", "Nº Pedido,Cliente,Produto,Qtde,Qtd. Entregue,Qtd. Pendente,Data de Entrega,Emissão,Situação,Unidade", "Em aberto,Cancelado,Orçamento,PÇ"),
    ("Aufträge", "cp1252", "Auftrag,Kunde,Artikelnr.,Menge,Geliefert,Restmenge,Liefertermin,Belegdatum,Status,Einheit", "Offen,Storniert,Angebot,Stück"),
    ("Ordini", "cp1252", "Ordine,Cliente,Articolo,Quantità,Qtà evasa,Da evadere,Data consegna,Data ordine,Stato,UM", "Aperto,Annullato,Preventivo,PZ"),
    ("Siparişler", "cp1254", "Sipariş No,Müşteri,Stok Kodu,Miktar,Sevk Edilen,Kalan Miktar,Teslim Tarihi,Tarih,Durum,Birim", "Açık,İptal,Teklif,Adet"),
    ("销售订单", "gbk", "订单号,客户,物料编码,数量,已发货数量,未发货数量,交货日期,单据日期,状态,单位", "未发货,已取消,报价单,件"),
]  # fmt: skip
PRIORITIES = {"Priority (1 = highest)": "321", "Customer Priority": "CBA", "Priority": ("9", "5", "1")}
FIRST_FRIDAY = date(2027, 3, 5)


def save(random, stem, rows, encoding="utf-8"):
    form = random.choice(["csv", "xlsx", as_html, as_mhtml, as_xml_2003])
    if form == "xlsx":
        write_workbook(f"{stem}.xlsx", {"Sheet1": rows})
    elif form == "csv":
        text = io.StringIO()
        csv.writer(text, delimiter=random.choice(",;\t")).writerows(rows)
        stem.with_suffix(".csv").write_bytes(text.getvalue().encode(encoding))
    else:
        stem.with_suffix(".xls").write_bytes(form(rows))


def write_catalogue(random, folder):
    """Returns each piece's size, pending and stock, and each product's parts."""
    pieces = {
        f"P-{number}": (tuple(random.sample(range(200, 390), 3)), random.randint(1, 9), random.randint(0, 9))
        for number in random.sample(range(100, 999), random.randint(2, 5))
    }
    parts = {
        f"SET-{n}": {code: random.randint(1, 3) for code in random.sample(sorted(pieces), 2)} for n in (1, 2)
    }
    one_cell, apart = random.random() < 0.5, random.random() < 0.5
    sizes = ["Size W x D x H (mm)"] if one_cell else ["Width (mm)", "Depth (mm)", "Height (mm)"]
    rows = [["Code", *sizes, "Weight (kg)", *([] if apart else ["Unfired", "On Hand"])]]
    counts = [["Item Code", "Unfired Qty", "Finished Goods"], ["CLAY", 0, 900]]
    for code, (box, pending, stock) in pieces.items():
        counts.append([code, pending, stock or -random.randint(0, 2)])
        rows.append(
            [code, *(["x".join(map(str, box))] if one_cell else box), 9, *([] if apart else counts[-1][1:])]
        )
    save(random, folder / "pieces", rows)
    if apart:
        save(random, folder / "counts", counts)
    bill = [[parent, child, n, "pcs", ""] for parent in parts for child, n in parts[parent].items()]
    piece = next(iter(pieces))
    noise = [
        [piece, "CLAY", 28.5, "kg", ""],
        ["SET-1", piece, 1, "pcs", "2021-06-30"],
        ["SET-2", "SCREW", 4, "pcs", ""],
    ]
    bill += random.sample(noise, random.randint(0, 3))
    save(
        random,
        folder / "bom",
        [["Parent", "Component", "Qty", "UoM", "Valid To"], *random.sample(bill, len(bill))],
    )
    return pieces, parts


def write_orders(random, folder, items, prefix):
    """Returns the open units by line, and the word that an error must name if there has to be one."""
    stem, encoding, headings, words = random.choice(LANGUAGES)
    is_open, cancelled, quotation, unit = words.split(",")
    left = random.choice(
        [["ordered"], ["open"], ["ordered", "shipped"], ["ordered", "open"], ["ordered", "shipped", "open"]]
    )
    names = [
        "order",
        "customer",
        "item",
        "due",
        *left,
        *random.sample(["taken", "status", "unit", "priority", "money"], 3),
    ]
    names = random.sample(names, len(names))
    scale, dates = random.choice(list(PRIORITIES)), random.choice(["%Y-%m-%d", "%d.%m.%Y", "KW %V/%G"])
    truth, rows, cause = Counter(), [], None

    def add(order, item, units, status=is_open, unit=unit):
        due, priority = FIRST_FRIDAY + timedelta(weeks=random.randrange(9)), random.randint(1, 3)
        shipped = random.randint(not units, 5) if len(left) > 1 and units >= 0 else 0
        cells = [
            order,
            "Ann",
            item,
            units + shipped,
            shipped,
            units,
            due.strftime(dates),
            "2027-01-15",
            status,
            unit,
        ]
        row = dict(zip(NAMES, cells, strict=True)) | {
            "priority": PRIORITIES[scale][priority - 1],
            "money": "$5",
        }
        rows.append([row[name] for name in names])
        return order, item, due, priority if "priority" in names else 1

    for number in range(random.randint(2, 5)):
        order, (item, other) = f"{prefix}-{number}", random.sample(items, 2)
        units = random.randint(1, 40)
        truth[add(order, item, units)] += units
        match random.randrange(12):
            case 0 | 1 if "status" in names:
                add(f"X{order}", other, 7, random.choice([cancelled, quotation]))
            case 2 if len(left) > 1:
                add(order, other, 0)
            case 3:
                add(order, "FREIGHT", 1)
            case 4:
                add(f"RMA{order}", other, -2)
            case 5 if "unit" in names:
                add(order, other, 2, unit=(cause := "PAL"))
            case 6:
                rows.append(["Subtotal" if name == "order" else 99 if name in left else "" for name in names])
    titles = dict(zip(NAMES, headings.split(","), strict=True)) | {"priority": scale, "money": "Balance"}
    save(random, folder / f"{stem} {prefix}", [[titles[name] for name in names], *rows], encoding)
    if scale == "Priority" and "priority" in names and not any("9" in row for row in rows):
        # Without its last step, the scale may be one to five.
        truth = Counter({(*line[:3], 1 if line[3] == 2 else line[3]): n for line, n in truth.items()})
    return truth, cause


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_reads_back_the_same_or_names_the_cause(tiny, seed):
    random = Random(seed)
    tiny.remove("pieces.csv", "assemblies.csv", "bom.csv", "orders.csv", "colour_conflicts.csv")
    pieces, parts = write_catalogue(random, tiny.path)
    files = [
        write_orders(random, tiny.path, [*pieces, *parts], name)
        for name in ["East", "West"][: random.randint(1, 2)]
    ]
    if any(cause for _, cause in files):
        with pytest.raises(InputError) as caught:
            _ = tiny.plant
        assert all('how many pieces "PAL" holds' in message for message in caught.value.messages)
        return
    plant, read = tiny.plant, Counter()
    for row in plant.orders:
        read[*row.key, row.customer_priority] += row.quantity
    assert read == sum((truth for truth, _ in files), Counter())
    assert {row.piece: (row.box, row.pending, row.stock) for row in plant.pieces} == pieces
    assert plant.parts == parts
