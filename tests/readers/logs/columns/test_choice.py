"""The right columns win, in any language and beside any look-alikes."""

import re
from datetime import datetime, timedelta

import pytest

from evsched.model.errors import InputError

# Hours of arrival and departure from midnight of 13 May 2024, and kWh.
CARS = [
    (8.25, 12.5, 18.423),
    (41.5, 55.0, 31.764),
    (81.0, 82.5, 0.352),
    (109.25, 114.75, 24.181),
    (139.75, 152.25, 40.617),
    (176.0, 179.25, 11.487),
]


def cells_of(number):
    """Everything that a log might say about one of the cars."""
    arrival_h, departure_h, kwh = CARS[number]
    start, end = (datetime(2024, 5, 13) + timedelta(hours=hours) for hours in (arrival_h, departure_h))
    before, hours = 1520.4 + sum(car[2] for car in CARS[:number]), departure_h - arrival_h
    solar = [32.5, 0, 90.5, 72.25, 12, 52.5][number]
    return {
        "id": 701 + number,
        "box": "AB"[number % 2],
        "one": 1,
        "start": start,
        "end": end,
        "start_utc": start - timedelta(hours=2),
        "end_utc": end - timedelta(hours=2),
        "start_unix": int((start - datetime(1970, 1, 1, 2)).total_seconds()),
        "end_unix": int((end - datetime(1970, 1, 1, 2)).total_seconds()),
        "minutes": int(hours * 60),
        "charged": f"0:{20 + number}:00",
        "kwh": kwh,
        "wh": round(kwh * 1000),
        "gross": round(kwh * 1.03, 3),
        "kwh1": round(kwh, 1),
        "kwh0": int(kwh),
        "kw": round(kwh / hours, 3),
        "cost": round(kwh * 0.62, 2),
        "fee": round(kwh * 0.4 + 1, 2),
        "sum": round(kwh * 0.62, 2) + round(kwh * 0.4 + 1, 2),
        "before": round(before, 3),
        "after": round(before + kwh, 3),
        "before_wh": round(before * 1000),
        "after_wh": round((before + kwh) * 1000),
        "solar": solar,
        "grid": 100 - solar,
        "solar_kwh": round(kwh * solar / 100, 3),
        "grid_kwh": round(kwh - kwh * solar / 100, 3),
        "soc0": 20 + 3 * number,
        "soc1": 95 - 2 * number,
        "km0": 41_000 + 130 * number**2,
        "km1": 41_000 + 130 * (number + 1) ** 2,
    }


def log_of(layout):
    """The cars under a layout such as "Begin=start;Ende=end;kWh=kwh"."""
    names, keys = zip(*(column.split("=") for column in layout.split(";")), strict=True)
    rows = [[str(cells_of(number)[key]) for key in keys] for number in range(len(CARS))]
    return "\n".join(";".join(row) for row in [names, *rows])


LANGUAGES = {
    "chinese": "交易流水号=id;桩编号=box;结束时间=end;开始时间=start;总费用=sum;电量=kwh;开始SOC=soc0",
    "chinese meters": "插枪时间=start;拔枪时间=end;电表起始读数=before;电表结束读数=after;金额=cost;枪号=one",
    "traditional chinese": "訂單編號=id;開始時間=start;結束時間=end;充電金額=cost;充電度數=kwh",
    "chinese duration": "开始时间=start;停车时长(分钟)=minutes;服务费=fee;消费电量=kwh",
    "japanese": "利用開始日時=start;利用終了日時=end;請求額=cost;消費電力量=kwh;最大出力=kw",
    "japanese duration": "接続日時=start;利用時間(分)=minutes;料金=fee;充電量=kwh",
    "korean": "충전소명=box;충전기용량=one;충전금액=cost;충전량=kwh;충전시작시각=start;충전종료시각=end",
    "korean usage": "시작 일시=start;종료 일시=end;결제 금액=sum;사용량=kwh;단가=fee",
    "german": "Angesteckt=start;Abgesteckt=end;Gebühr=fee;Lademenge=kwh;Sonnenanteil=solar",
    "french": "Créé=start;Terminé=end;Durée de charge=charged;Coût=cost;Énergie=kwh;Part solaire=solar",
    "dutch": "Aangemaakt=start;Voltooid=end;Laadduur=charged;Bedrag=cost;Verbruik=kwh;Aandeel zon=solar",
    "norwegian": "Lader=box;Tilkoblet=start;Frakoblet=end;Beløp=cost;Forbruk=kwh;Ladetid=charged",
    "norwegian duration": "Starttid=start;Varighet=minutes;Kostnad=cost;Energi=kwh;Energipris=fee",
    "swedish": "Sluttid=end;Starttid=start;Belopp=cost;Förbrukning=kwh;Laddtid=charged",
    "swedish evcc": "Skapad=start;Slutförd=end;Laddningstid=charged;Pris=cost;Energi=kwh",
    "danish": "Oprettet=start;Færdig=end;Ladetid=charged;Beløb=cost;Forbrug=kwh",
    "finnish": "Päättymisaika=end;Aloitusaika=start;Hinta=cost;Kulutus=kwh;Latausaika=charged",
    "finnish meters": "Alkoi=start;Kesto (min)=minutes;Lukema alussa=before;Lukema lopussa=after",
    "spanish": "Fecha de inicio=start;Fecha de fin=end;Importe energía=cost;Energía suministrada=kwh",
    "spanish meters": "Conexión=start;Desconexión=end;Lectura inicial=before;Lectura final=after;Coste=cost",
    "italian": "Data inizio=start;Data fine=end;Importo=cost;Energia erogata=kwh;Costo energia=fee",
    "portuguese": "Início=start;Fim=end;Valor (R$)=cost;Custo da energia=fee;Energia=kwh",
    "turkish": "Bitiş=end;Başlang\u0131ç=start;Tutar=cost;Tüketim=kwh",
    "polish": "Data rozpoczęcia=start;Data zakończenia=end;Opłata za energię=cost;Zużycie=kwh",
    "polish duration": "Początek=start;Czas postoju=minutes;Czas ładowania=charged;Kwota=cost;Energia=kwh",
}
TIMES = "Start=start;End=end;"
LOOK_ALIKES = {
    "unit after a stroke": TIMES + "Price/kWh=fee;Rate/kWh=cost;Energy/kWh=kwh",
    "a stroke after an unknown word": TIMES + "Service charge=fee;Rate/kWh=one;Quantity/kWh=kwh",
    "charges": TIMES + "Total energy charge=cost;Energy=kwh",
    "not amounts": TIMES + "Self consumption=solar;Consumption (kWh/100km)=grid;Energy=kwh",
    "a rounded copy is no second reading": TIMES + "Billed energy (kWh)=kwh1;Energy=kwh",
    "a slightly larger amount is none either": TIMES + "Energy=kwh;Grid energy=gross",
    "only the plug in utc": "Plug in UTC=start_utc;Plug out UTC=end_utc;" + TIMES + "kWh=kwh",
    "currency signs": TIMES + "Energy (€)=cost;Total energy £=sum;Energy=kwh",
    "shares without a sign": TIMES + "Energy A=solar;Energy B=grid;Energy C=kwh",
    "parts and their sum": TIMES + "Energy A=solar_kwh;Energy B=kwh;Energy C=grid_kwh",
    "rounded total": TIMES + "Wh=wh;Total kWh delivered=kwh1",
    "cut to whole kWh": TIMES + "Total energy (kWh)=kwh0;Energy=wh",
    "rounded beside a meter": TIMES + "Energy (kWh)=kwh0;Meter start=before_wh;Meter stop=after_wh",
    "lifetime total": TIMES + "Total energy (kWh)=after;Energy=kwh",
    "lifetime total in Wh": TIMES + "Total energy (Wh)=after_wh;Energy (Wh)=wh",
    "unnamed readings": TIMES + "kWh A=before;kWh B=after;kWh C=kwh",
    "readings alone": TIMES + "X=before_wh;Y=after_wh",
    "readings tell energy from money": TIMES + "X=cost;Y=kwh;Meter start=before;Meter end=after",
    "a constant named as a reading": TIMES + "Start index=one;Start reading=before;End reading=after",
    "twin meters": TIMES + "Start kWh=before;Stop kWh=after;Start Wh=before_wh;Stop Wh=after_wh",
    "an odometer": TIMES + "X=km0;Y=km1;Energy=kwh",
    "states of charge": TIMES + "Start value=soc0;End value=soc1;Meter start=before;Meter end=after",
    "power times the stay": TIMES + "X=cost;Y=kwh;Average power=kw",
    "power times a duration": "Start=start;Duration=minutes;Energy A=fee;Energy B=kwh;Power (kW)=kw",
    "unix twins first": "Start stamp=start_unix;End stamp=end_unix;" + TIMES + "kWh=kwh",
    "local twins": "start=start_utc;end=end_utc;start local=start;end local=end;kWh=kwh",
    "an end in an unknown language": "Start=start;Selesai=end;Charging time=charged;kWh=kwh",
    "nothing known": "Konec=end;Zahájení=start;Odběr=kwh",
}


@pytest.mark.parametrize("name", LANGUAGES | LOOK_ALIKES)
def test_the_cars_come_back(cars, name):
    found, said = cars(log_of((LANGUAGES | LOOK_ALIKES)[name]))
    assert found == CARS
    assert not said or re.search("is all that tells when|no column is named as the energy", said)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (TIMES + "X=cost;Y=kwh", "the energy may be 'X' or 'Y'"),
        (TIMES + "Meter (kWh)=after", "only rises.*--meter-start"),
        (TIMES + "Meter A start=before;Meter A end=after;Meter B start=km0;Meter B end=km1", "--meter-start"),
    ],
)
def test_what_nothing_settles_is_refused(imported, layout, message):
    with pytest.raises(InputError, match=message):
        imported(log_of(layout))


@pytest.mark.parametrize(
    ("layout", "warning"),
    [
        (TIMES + "Total=sum", "so 'Total' is taken for it"),
        ("Start=start;Selesai=end;Duration=charged;kWh=kwh", "give --departure 'Selesai'"),
    ],
)
def test_a_doubtful_choice_is_a_warning(cars, layout, warning):
    assert warning in cars(log_of(layout))[1]


def test_a_meter_overrules_a_column_that_it_contradicts_throughout(cars):
    found, said = cars(log_of(TIMES + "Energy=cost;Meter start=before;Meter end=after"))
    assert found == CARS
    assert "The readings are used" in said


def test_the_users_choice_is_not_questioned(cars):
    text = log_of(TIMES + "Energy=cost;Meter start=before;Meter end=after")
    assert cars(text, columns={"meter-start": "Meter start"}) == (CARS, "")
    assert cars(text, columns={"energy": "Energy"}) == (
        [(a, d, round(kwh * 0.62, 2)) for a, d, kwh in CARS],
        "",
    )
