"""A known site, logged in random layouts and with random flaws, must give the same cars."""

import random
from datetime import datetime, timedelta

import pytest

ZERO = datetime(2024, 5, 13)
WORDS = [
    ("Transaction ID", "Charger", "Start", "End", "Energy", "Meter", "Cost", "Event", "Time"),
    (
        "Ladevorgang-Nr.",
        "Ladepunkt",
        "Beginn",
        "Ende",
        "Energie",
        "Zählerstand",
        "Betrag",
        "Ereignis",
        "Zeit",
    ),
    ("Sesjons-ID", "Ladepunkt", "Start", "Slutt", "Forbruk", "Målerstand", "Pris", "Hendelse", "Tidspunkt"),
    ("Id sessão", "Carregador", "Início", "Fim", "Energia", "Leitura", "Custo", "Tipo", "Data"),
    ("订单号", "桩号", "开始", "结束", "电量", "电表读数", "金额", "事件", "时间"),
]


def site(rng):
    """Stays in turn on each box: id, box, minutes of arrival and departure, and Wh before and after."""
    stays = []
    for box in range(rng.randint(1, 4)):
        minute, wh = 400 + box, rng.randrange(700_000, 9_000_000)
        for _ in range(rng.randint(3, 12)):
            length, taken = 10 * rng.randint(12, 150), rng.randrange(2_000, 60_000)
            stays.append((100 + len(stays), f"B{box}", minute, minute + length, wh, wh + taken))
            minute, wh = minute + length + 10 * rng.randint(1, 200), wh + taken
    return stays


def as_they_are(stays, _rng):
    return stays


def sent_again(stays, rng):
    return stays + [(*stay[:3], stay[3] + rng.choice([0, 1]), *stay[4:]) for stay in rng.sample(stays, 3)]


def in_pieces(stays, rng):
    pieces = []
    for name, box, arrival, departure, before, after in stays:
        cut, between = rng.randrange(arrival + 10, departure - 10), before + (after - before) * 2 // 3
        pieces += [(name, box, arrival, cut, before, between), (name, box, cut, departure, between, after)]
    return pieces


def stamp(minute):
    return str(ZERO + timedelta(minutes=minute))


def session_rows(stays, words, rng):
    name, box, start, end, energy, meter, cost = words[:7]
    offered = rng.choice([{"kwh"}, {"meter"}, {"kwh", "meter"}, {"rounded", "wh"}, {"rounded", "meter"}])
    per_unit = rng.choice([1, 1000])
    for stay in stays:
        wh = stay[5] - stay[4]
        amounts = {
            "kwh": {energy: wh / 1000},
            "wh": {f"{energy} (Wh)": wh},
            "rounded": {f"{energy} (kWh)": round(wh / 1000, 1)},
            "meter": {f"{meter} {start}": stay[4] / per_unit, f"{meter} {end}": stay[5] / per_unit},
        }
        row = {name: stay[0], box: stay[1], start: stamp(stay[2]), end: stamp(stay[3])}
        row |= {f"{energy} {cost}": round(wh * 0.00037, 2), f"{energy} %": rng.randrange(100)}
        yield row | {key: value for kind in sorted(offered) for key, value in amounts[kind].items()}


def event_rows(stays, words, rng):
    name, box, start, end, _, meter, _, event, time = words
    keys = rng.choice([[name], [box], [name, box]])
    for stay in stays:
        known = {key: value for key, value in ((name, stay[0]), (box, stay[1])) if key in keys}
        yield known | {event: start, time: stamp(stay[2]), meter: stay[4]}
        yield known | {event: "Heartbeat", time: stamp(stay[2] + 5), meter: ""}
        yield known | {event: end, time: stamp(stay[3]), meter: stay[5]}


@pytest.mark.parametrize(
    ("flaw", "layout"),
    [
        (as_they_are, session_rows),
        (sent_again, session_rows),
        (in_pieces, session_rows),
        (as_they_are, event_rows),
    ],
)
def test_any_layout_gives_the_same_cars(cars, flaw, layout):
    for seed in range(15):
        rng = random.Random(seed)
        stays = site(rng)
        rows = list(layout(flaw(stays, rng), rng.choice(WORDS), rng))
        header = rng.sample(list(rows[0]), len(rows[0]))
        lines = [";".join(str(row[name]) for name in header) for row in rng.sample(rows, len(rows))]
        found, said = cars("\n".join([";".join(header), *lines]))
        right = [
            (round(stay[2] / 60, 4), round(stay[3] / 60, 4), (stay[5] - stay[4]) / 1000) for stay in stays
        ]
        assert found == sorted(right), seed
        assert bool(said) == (flaw is not as_they_are), seed
