from fractions import Fraction

from pyomo_maxmin import Instance
from tests.files.table.checks import ALONE, LONG, MATRIX, OWN, USUAL, cases, shared

PAIRS = "car,8,ann / car,8,bo / rug,5,bo"
MARKS = "car,8,x,x / rug,5,,x"
NAMED = {"resource": "Gemälde", "value": "taxe", "player": "C"}

test_headers = cases(
    *(
        (f"{header} / {PAIRS}", USUAL)
        for header in (
            "Item,Price,Recipient",
            "job,duration,machine",
            "Task name,Cost in EUR,Eligible agents",
            'Gift,"Value\n(€)",Who',
            "Gegenstand,Wert [CHF],Empfänger",
            "Objet,Valeur,Bénéficiaire",
            "ItemID,Resale value,PlayerID",
            "name,value,eligible",
        )
    ),
    (f"Gemälde,Taxe,Museum / {PAIRS}", USUAL, None, {"columns": NAMED}),
    (PAIRS, USUAL, None, {"columns": {"resource": "A", "value": "B", "player": "C"}}),
    (PAIRS, "no header row: row 1"),
    (f"resource,value,Museum / {PAIRS}", "cell C2.*--column player=Museum"),
    (LONG + PAIRS, "no column 'Taxe'", None, {"columns": {"value": "Taxe"}}),
    (LONG + PAIRS, "Did you mean 'resource'", None, {"columns": {"resorce": "A"}}),
    ("item,price,worth,who / car,8,7,ann", "'price' or 'worth'.*--column value=price"),
    ("Item no,Item name,Price / 1,car,8 / 2,rug,5", ALONE, "'Item no' was skipped"),
    ("No.,Description,Value / 1,car,8 / 2,rug,5", ALONE, "'No.' was skipped"),
    ("item,weight / car,8 / rug,5", ALONE, "'weight' was read as the resources' values"),
    ("player,rating / car,8 / rug,5", ALONE, "'player' was read as the resources"),
    (f"Project,Spring / Owner,Jo /  / Item,Price,ann,bo / {MARKS}", USUAL),
    (f"Item,Value,Eligible, / ,,ann,bo / {MARKS}", USUAL),
    (f",,2,1 / {MATRIX}{MARKS}", USUAL, "numbers above it"),
    (f"{LONG},EUR, / {PAIRS}", USUAL, "row of units"),
    (f"{LONG}car,8,ann / {LONG}car,8,bo / rug,5,bo", USUAL),
    ("| item | price | / |---|---| / | car | 8 | / | rug | 5 |", ALONE),
    ("item,price,owner / car,8,ann / rug,5,bo", shared(ann="car", bo="rug"), "only player"),
    (
        "item,price,Agent,Team B / car,8,1,1 / rug,5,0,1",
        shared(Agent="car", **{"Team B": "car rug"}),
    ),
    ("job,duration,machine / car,8,1 / rug,5,2", shared(**{"1": "car", "2": "rug"})),
)

test_columns_that_are_no_players = cases(
    *(
        (f"item,price,{name},ann,bo / car,8,{car},x,x / rug,5,{rug},,x", USUAL, "skipped .cell C1")
        for name, car, rug in (
            ("id", 1, 1),
            ("category", "big", "soft"),
            ("fragile", "no", "yes"),
            ("Sold?", "x", ""),
            ("Assigned to", "", ""),
            ("Assigned to", "ann", ""),
            ("built in", 2011, 2020),
            ("Takers", 2, 1),
            ("Total", 2, 1),
            ("weight", 1200, 1),
            ("Where", "garage", "hall"),
        )
    ),
    ("item,price,notes,ann,bo / car,8,x,x,x / rug,5,old,,x", USUAL),
    (",item,price,ann,bo / 0,car,8,x,x / 1,rug,5,,x", USUAL, "no header"),
    (
        "item,price,ann,bo,on wheels / car,8,x,x,yes / rug,5,,x,no",
        shared(ann="car", bo="car rug", **{"on wheels": "car"}),
        "marked unlike the others .cell E1.*--column skip='on wheels'",
    ),
    ("item,price,ann,bo,cy / " + MARKS, shared(ann="car", bo="car rug", cy=""), "all empty"),
    ("item,price,ann,bo,cy / " + MARKS, USUAL, None, {"columns": {"skip": "cy"}}),
    (
        "item,price,ann,New / " + MARKS,
        shared(ann="car", New="car rug"),
        None,
        {"cells": {"name": "New"}},
    ),
    *(
        (
            f"item,price,ann,{name} / {MARKS}",
            shared(ann="car", **{name: "car rug"}),
            "about the resources",
        )
        for name in ("is_fragile", "Picked up", "Needs repair", "In stock", "Nobody", "ann.1")
    ),
    ("item,price,currency,who / car,8,EUR,ann / rug,5,USD,ann", "currency 'USD' differs"),
    ("item,price,Max,Price / " + MARKS, shared(Max="car", Price="car rug")),
    (MATRIX + "car,8,x,maybe / rug,5,,x", "'bo' holds 'maybe' .cell D2"),
    (
        "item,price,who,ann,bo / car,8,cy,x,x / rug,5,di,,x",
        "(?s)--column player=who.*--column skip=who",
    ),
    (
        "id,item,price,who / 1,car,8,ann / 1,car,8,bo / 2,car,8,cy",
        shared({"car": 8}, ann="car", bo="car", cy="car"),
        "'id' differs",
    ),
    ("resource,value,,player / car,8,,ann / rug,5,,bo", shared(ann="car", bo="rug"), "of its own"),
)

test_a_matrix_either_way_round = cases(
    *(
        (f"{corner},car,rug / Price (€),8,5 / ann,x, / bo,x,x", USUAL)
        for corner in ("player", "", "resource", "Heir \\ Item", "Museum")
    ),
    (",value,ann,bo / " + MARKS, USUAL),
    ("Title / ,,car,rug / ,ann,1,0 / ,bo,1,1 / ,value,8,5", USUAL),
    (
        "player,car,rug,e-mail,Total / value,8,5,,13 / ann,x,,a@b,1 / bo,x,x,c@d,2 / Sum,2,1",
        USUAL,
        "'Sum'",
    ),
    ("player,car,rug / value,8,five / ann,x, / bo,x,x", "'five' is not a number .cell C2"),
    ("player,car,rug / ann,x, / bo,x,x", "no row of values"),
    ("player,car,rug / Taxe,8,5 / ann,x, / bo,x,x", "no row of values"),
    ("player,car,rug / Taxe,8,5 / ann,x, / bo,x,x", USUAL, None, {"columns": {"value": "Taxe"}}),
    ("item,ann,bo / car,x,x / rug,,x", "column of values"),
    ("item,Schätzung,ann,bo / car,8,1,1 / rug,5,0,1", "--column value='Schätzung'"),
)

test_each_players_own_numbers = cases(
    ("item,ann,bo / car,8,3 / rug,,5", OWN),
    ("item,ann,bo / car,$8.00,$3 / rug,n/a,$5", OWN),
    ("heir,car,rug / ann,8,- / bo,3,5", OWN),
    ("id,item,ann,bo,Average / 1,car,8,3,5.5 / 2,rug,,5,5 / ,Total,8,8,", OWN, "'Average'"),
    ("item,reviewer,score / car,ann,8 / car,bo,3 / rug,bo,5", OWN),
    (",car,rug / ann,8, / bo,3,5", "rows could be resources or players .cell A1"),
    (",car,rug / ann,8, / bo,3,5", OWN, None, {"columns": {"player": "A"}}),
    (",ann,bo / car,8,3 / rug,,5", OWN, None, {"columns": {"resource": "A"}}),
    (",Job 1,Job 2 / m,0,-2", Instance(valuations={"m": {"Job 1": 0, "Job 2": -2}})),
    (
        "player,car,Toys,Time,rug / m,4,2,1,3",
        Instance(valuations={"m": {"car": 4, "Toys": 2, "Time": 1, "rug": 3}}),
    ),
    ("player,1,2 / m,4,2", Instance(valuations={"m": {"1": 4, "2": 2}})),
    (MATRIX + "car,8,8,3 / rug,5,,5", "which numbers count"),
    (MATRIX + "car,8,8,3 / rug,5,,5", OWN, None, {"columns": {"skip": "value"}}),
    (MATRIX + "car,8,8,3 / rug,5,,5", USUAL, None, {"columns": {"value": "value"}}),
    (MATRIX + "car,8,8,8 / rug,5,,5", USUAL),
    (LONG + "car,8,ann / car,3,bo / rug,5,bo", "--column valuation=value"),
    (LONG + "car,8,ann / car,3,bo / rug,5,bo", OWN, None, {"columns": {"valuation": "value"}}),
    (
        LONG + "car,8,ann / car,3,bo / rug,1,ann / rug,5,bo",
        Instance(valuations={"ann": {"car": 8, "rug": 1}, "bo": {"car": 3, "rug": 5}}),
        "each player's own",
    ),
    ("item,ann,bo / car,8,3 / rug,x,5", "'x' stands among numbers.*cell B3"),
)


def ruled(**rules):
    return shared(rules=rules, ann="car", bo="car rug")


WEIGHTS = {"ann": 2, "bo": Fraction(1, 2)}
test_rules = cases(
    ("item,price,who,Qty / car,8,ann,2 / car,8,bo, / rug,5,bo,", ruled(copies={"car": 2})),
    ("item,price,qty,ann,bo / car,8,1,x,x / rug,5,1,,x", ruled(copies={"car": 1, "rug": 1})),
    ("item,price,qty,ann,bo / car,8,9,x,x / rug,5,,,x", ruled(copies={"car": 9}), "at most one"),
    (
        "item,price,qty,ann,bo / car,8,9,x,x / rug,5,,,x",
        ruled(copies={"car": 9}, max_copies={"car": 9}),
        None,
        {"columns": {"copies": "qty", "max_copies": "qty"}},
    ),
    ("item,price,who,qty / car,8,ann,1.5", "1.5 is no whole number .cell D2"),
    ("item,price,who,qty / car,8,ann,2 / car,8,bo,1", "Row 3: .*quantity 1, but row 2"),
    ("item,price,who,weight / car,8,ann,2 / car,8,bo,.5 / rug,5,bo,.5", ruled(weights=WEIGHTS)),
    ("item,price,who,weight / car,8,ann,900 / car,8,bo,900 / rug,5,bo,4", USUAL, "skipped"),
    ("item,price,who,weight / car,8,ann,2 / rug,5,bo,1", "what a resource weighs"),
    ("item,price,who,weight (kg) / car,8,ann,2 / car,8,bo, / rug,5,bo,", USUAL, "skipped"),
    (f"{MATRIX}Weight,,2,0.5 / {MARKS}", ruled(weights=WEIGHTS)),
    (
        f"{MATRIX}Teile,,2,0.5 / {MARKS}",
        ruled(weights=WEIGHTS),
        None,
        {"columns": {"weight": "Teile"}},
    ),
    (f"{MATRIX}weight,,2,0 / {MARKS}", "must be above 0 .cell D2"),
    (
        f"{MATRIX}{MARKS} / Already has,,3, / Minimum items,,,1 / at most,,1,no limit",
        ruled(endowments={"ann": 3}, min_items={"bo": 1}, max_items={"ann": 1}),
        "'at most' was read as the players' max_items",
    ),
    (
        "player,weight,car,rug / value,,8,5 / quantity,,2, / ann,2,x, / bo,0.5,x,x",
        ruled(weights=WEIGHTS, copies={"car": 2}),
    ),
    ("item,ann,bo / car,8,3 / rug,,5 / max,8,5", OWN, "figure of the other rows"),
    (MATRIX + "weights,8,x,x", shared({"weights": 8}, ann="weights", bo="weights")),
    (
        "item,price,who,pinned to / car,8,ann,bo / car,8,bo, / rug,5,bo,",
        ruled(pinned={"car": "bo"}),
    ),
    (
        LONG + PAIRS,
        ruled(goal="min-distance", centre=3),
        None,
        {"goal": "min-distance", "centre": 3},
    ),
)
