"""A small plant that uses every table and column of the process."""

_PIECE = "piece,width_mm,depth_mm,height_mm,weight_kg,pending"
_TABLES = {
    "kilns": """
        kiln,fires,finish_days,fuel
        K1,first,1,850.5
        K2,refire,2,120
        K3,,,
        """,
    "cars": """
        kiln,car_type,count,max_weight_kg
        K1,small,4,40
        K2,small,2,40
        K3,small,2,40
        """,
    "compartments": """
        car_type,compartment,width_mm,depth_mm,height_mm
        small,A,420,720,450
        """,
    "bodies": """
        body,pending,cast_days,casts_per_day,batch,shop,green_yield
        BOWL,92,4,60,20,bowls,0.93
        TANK,0,3,,,tanks,
        """,
    "shops": """
        shop,days,casts_per_day
        bowls,Mon-Sat,100
        tanks,,
        """,
    "pieces": f"""
        {_PIECE},body,yield,refire,refire_yield,repaired,cast_days,casts_per_day,batch,shop,green_yield
        BOWL-W,380,680,400,25,3,BOWL,0.8,0.12,0.75,4,,,,,
        TANK-W,400,200,350,12,2,TANK,0.93,0.07,,,,,,,
        LID,420,220,40,2.5,4,,,,,,2,48,12,tanks,0.95
        """,
    "assemblies": """
        item,stock,bought,lead_days
        WC,1,no,
        SEAT,30,yes,14
        """,
    "bom": """
        parent,child,quantity
        WC,BOWL-W,1
        WC,TANK-W,1
        WC,LID,1
        WC,SEAT,1
        """,
    "orders": """
        order,item,quantity,due,together,value
        SO-1,WC,5,2027-03-15,yes,1250.5
        SO-1,LID,2,2027-03-15,,30
        SO-2,WC,3,2027-03-19,no,
        """,
    "firings": """
        firing,kiln,start,cars
        F1,K1,2027-03-15 06:00,3
        F2,K1,2027-03-16 06:00,0
        F3,K2,2027-03-17 06:00,
        """,
    "closed": """
        date,until,kiln,shop,piece
        2027-03-25,2027-03-26,,,
        2027-03-18,,K1,,
        2027-03-19,2027-03-22,,bowls,
        2027-03-23,,,,TANK
        """,
    "arrivals": """
        piece,quantity,date
        BOWL,33,2027-03-16
        LID,8,2027-03-17
        SEAT,50,2027-03-18
        """,
    "stock_levels": """
        item,min_stock,max_stock,sales_per_week
        WC,10,40,12.5
        LID,5,,
        """,
}
ROWS = {
    name: [line.strip().split(",") for line in text.strip().splitlines()] for name, text in _TABLES.items()
}
RECORDS = {
    name: [{column: cell for column, cell in zip(header, row, strict=True) if cell} for row in rows]
    for name, (header, *rows) in ROWS.items()
}
