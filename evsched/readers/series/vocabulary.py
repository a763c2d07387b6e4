"""The words by which the columns of a series are known, in the languages of the large EV markets.

A stem matches anywhere in a name, whatever its case and accents. `_` stands for the edge of a word.
"""

import re
import unicodedata
from functools import cache, lru_cache

from evsched.readers.tables.table import name_key

Stems = tuple[str, ...]

_PLAIN_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "\u0131": "i"})
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=kW)|(?<=[a-z]{3})(?<![kK]ilo)(?=[A-Z])")
# Spellings whose signs or script would be lost among the words. Meters call their import +A or A+.
_RESPELLED = {
    r"(?<!\w)(\+[AP]|[AP]\+)(?!\w)": " import ",
    r"(?<!\w)(-[AP](?!\w)|[AP]-(?= ?($|[^\w\s]|[kM]?Wh?\b)))": " export ",
    r"(?i)(?<=w)h ?/ ?h\b": "",
    "千瓦[时時]": " kwh ",
    "兆瓦[时時]": " mwh ",
    "千瓦": " kw ",
    "兆瓦": " mw ",
}
_WORD = re.compile(r"[a-z0-9]+|[%€$£¥¢₩₹]|[^\W_a-z0-9]+")


def _stems(text: str) -> Stems:
    return tuple(text.split())


# Times

TIME = _stems("""
    time date datum tijd zeit period interval _mtu_ _month_ _day_ _hour_ heure horodat fecha _hora _data_
    _ora_ _dato _tid czas godzin aika tarih _saat last_changed 日時 日付 年月日 時刻 時間 时间 日期 일시
    날짜 시간 기간
""")
START = _stems("""
    start begin _from_ _von_ _ab_ _van_ debut inicio inizio desde _fra_ _fran_ _od_ 開始 开始 시작
""")
END = _stems("""
    _end_ _ending_ _ende_ _until_ _to_ _bis_ _tot_ _eind_ _einde_ _fin_ endtime enddate endzeit enddatum
    eindtijd einddatum hasta _fine_ _fim_ _til_ _till_ _slut koniec 終了 结束 종료
""")
LOCAL = _stems("local lokal lokaal ortszeit 現地 本地 当地 현지")
# A column that numbers the steps of each day.
PERIOD = _stems("""
    period interval hour _he_ stunde _uur heure _hora _ora_ godzin _time_ timme minut コマ 時刻 时段 시간
""")
# These are whole names, not stems.
DATE_PARTS = {
    "year": _stems("year jaar jahr annee año anno ano år rok 年 년"),
    "month": _stems("month maand monat mois mes mese måned månad miesiąc 月 월"),
    "day": _stems("day dag tag jour día giorno dzień 日 일"),
    "hour": _stems("hour uur stunde heure hora ora timme godzina 時 时 시"),
    "minute": _stems("minute minuut minuto minut minuta 分 분"),
}
ZONE = _stems("timezone time_zone _tz_ utc_offset zeitzone tijdzone")

# Columns that say what a row's value is. These too are whole names.

SENSOR_COLUMNS = _stems("entity_id statistic_id entity sensor metric series _field variable")
KIND_COLUMNS = _stems("type typ tipo register direction richtung energierichtung richting channel kanal obis")
UNIT_COLUMNS = _stems("""
    unit units uom unit_of_measure unit_of_measurement einheit maßeinheit eenheid unité unite unidad unità
    unidade enhet enhed jednostka yksikkö 単位 单位 단위
""")
# A stem, for a column of numbers that tell meters apart.
NUMBERED = _stems("_id_ _mpan_ _ean_ meter zahler channel kanal")
# What stands in a cell in place of a value.
MISSING = _stems("na nan null none nv nb ne nd ka unknown unavailable missing nodata")
# Stems for a column that says how good each row is, and for what it says of a 0 or of an empty cell.
STATUS = _stems("status qualit kvalit kwalit calidad _laatu _estado_ _stato_")
NOT_MEASURED = _stems("""
    missing no_data invalid unavailable not_available fehlend fehlt ungultig gestort ontbre geen_gegevens
    manqu mangl saknas puuttu mancant sin_dato 欠測
""")
NOTHING_USED = _stems("no_consumption geen_verbruik kein_verbrauch pas_de_consom aucune_consom")

# What a column holds

SOLAR = _stems("""
    solar solaire _pv _fv_ photovolt fotovolt fotowolt product produkt producc produz produc produks genera
    gerac yield zon opwek opbrengst erzeug ertrag solcell tuotanto uretim 発電 太陽光 发电 光伏 발전 태양광
""")
CONSUMPTION = _stems("""
    consum consom verbr _load usage demand _last_ lastgang forbruk forbrug zuzycie kulutus tuketim 使用 消費
    需要 用电 负荷 负载 사용 소비 부하
""")
IMPORT = _stems("""
    import offtake purchas from_grid bezug afname _levering soutir prelev preliev pobor pobran uttag _1_8_
    _1_29_ 買電 受電 购电 正向 수전
""")
EXPORT = _stems("""
    export inject inyec injec feed_in feedin to_grid return received einspeis _lieferung ruckliefer
    teruglever immess immissi vertid excedent surplus uberschuss oddan inmatning innmating eksport _2_8_
    _2_29_ _as_kwh_ _sell_ verkauf 売電 逆潮流 上网 反向 역송
""")
GRID = _stems("_grid _net _mains reseau _rete_ 電網 电网")
OWN_USE = _stems("self_cons selfcons eigenverbr direktverbr autocons zelfverbr 自家消費 自用")
BATTERY = _stems("batter bateri speicher _accu_ _akku 蓄電 电池 储能 배터리")
CHARGERS = _stems("wallbox charger _ev_ laadpaal ladestation")
# A part of the site, or not quite its active power.
LESSER = _stems("""
    _heat_ heating heatpump warme warmte heizung chauffage hvac lighting beleucht _water_ wasser _kva_ _va_
    apparent scheinl w_kwp_ wh_kwp_
""")
TOTAL = _stems("total totaal gesamt _sum_ _summe 合計 合计 합계")
VALUE = _stems("_value _valeur _valor _wert_ messwert _waarde _wartosc _volum")
POWER = _stems("""
    power output vermogen leistung puissance potencia potenza effekt _moc_ _teho _p_ _pac_ _pdc_ 出力 功率
    출력
""")
ENERGY = _stems("energ yield ertrag opbrengst 電力量 発電量 电量 전력량 발전량")
ELECTRICITY = _stems("electricity 電力 电力 전력")
FRACTION = _stems("fraction capacity_factor")
LIMIT = _stems("""
    limit _cap_ capac kapazit grenz _grens contract allowed available setpoint envelope _max 上限 制限 契約
    限制 한도
""")
PRICE = _stems("""
    price preis prijs prix precio prezzo preco _pris spotpris elpris hinta _cena fiyat tarif _rate_ _lmp_
    _lbmp_ _rrp_ _pun_ pvpc 価格 単価 プライス 电价 价格 가격 단가
""")
COST = _stems("cost kosten _cout amount_due betrag bedrag importe_ importo_ revenue 料金 金額 电费 金额 요금")
CURRENCY = _stems("""
    € $ £ ¥ ₩ ₹ _eur_ _euro_ _usd_ _gbp_ _chf_ _aud_ _cad_ _nzd_ _nok_ _sek_ _dkk_ _kr_ _pln_ _zl_ _czk_
    _huf_ _brl_ _inr_ _jpy_ _cny_ _krw_ _rmb_ _yen_ 円 _元 _원_
""")
# A kWh costs well under one of these.
LARGE_CURRENCY = _stems("€ £ _eur_ _euro_ _usd_ _gbp_ _chf_ _aud_ _cad_ _nzd_")
HUNDREDTHS = _stems("""
    ¢ _ct_ _cts_ _c_ cent_ _cents_ _centim _p_ _pence_ _ore_ _rp_ _rappen_ _gr_ _snt_ _分_kwh_
""")
NOT_POWER = _stems("""
    irradia radiation _m2 _m_2_ strahlung instraling _ghi_ _dni_ _dhi_ _poa_ _gti_ _g_h_ _g_i_ _gb_n_ _gb_i_
    _gd_h_ _gd_i_ temp voltage _volt_ _volts_ spannung spanning tension current_a_ _amp_ _amps_ ampere wind
    cloud humid precipit bewolk reactiv reakti blind _kvar _var_ _varh_ frequen _hz_ _co2 _soc_ efficien
    wirkungsgrad cos_phi power_factor status quality _id_ _mpan_ _ean_ _gas_ _m3_ _therms_ time_zone
    timezone gasverbr erdgas _gaz_ 日射 辐照 温度 電圧 电压 無効 无功
""")
ON_THE_PANELS = _stems("tilted _gti_ _poa_ plane_of_array _g_i_")
EXTREME = _stems("_max _min_ _minim peak_demand peak_power spitze _piek 最大 최대")
ESTIMATE = _stems("forecast prognos predict previs expected estimat ersatz 予測 预测 예측")
COUNTER = _stems("""
    reading counter cumul kumul lifetime total zahlerstand meterstand _index_ lectura 積算 累计 累計
""")

# What tells the parts of one total apart: tariffs, phases and inverters. All that follows a serial number
# describes the device.
PART = re.compile(
    r"""(?<=\ )(?:
        (?:t|l|f|tariff?|tarief|rate|register|phase|fase|inverter|inv|wechselrichter|wr|omvormer|onduleur
            |inversor|string|mppt|pv|逆变器|パワコン|인버터)\ ?\d\d?
        | phase\ [abc] | [12]\ 8\ [1-9] | sn\ \d+.*
        | day|night|dag|nacht|jour|nuit|ht|nt|hp|hc|hoch|nieder|high|low|normaal|dal
        |(?:on\ |off\ ?)?peak|shoulder
    )(?=\ )""",
    re.VERBOSE,
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name in lower case without accents, with spaces around words: `PowerAC_kW` is " power ac kw "."""
    name = _plain(name[:300])
    for spelling, plain in _RESPELLED.items():
        name = re.sub(spelling, plain, name)
    return f" {' '.join(_WORD.findall(_CAMEL_CASE.sub(' ', name).casefold()))} "


def is_one_of(name: str, names: Stems) -> bool:
    """Whether the whole name is one of these, whatever its case, accents and punctuation."""
    return name_key(name) in _keys(names)


def is_unit_column(name: str) -> bool:
    """Whether a column of this name, such as Unit or consumptionUnit, holds the unit of another."""
    return is_one_of(name, UNIT_COLUMNS) or any(
        is_one_of(last, UNIT_COLUMNS) for last in words(name).split()[-1:]
    )


def mentions(name: str, stems: Stems) -> bool:
    """Whether the name has one of these stems."""
    return bool(stems) and _pattern(stems).search(words(name)) is not None


@cache
def _keys(names: Stems) -> frozenset[str]:
    return frozenset(map(name_key, names))


@cache
def _pattern(stems: Stems) -> re.Pattern[str]:
    return re.compile("|".join(re.escape(_plain(stem).replace("_", " ")) for stem in stems))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
