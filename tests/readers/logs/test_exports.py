"""Look-alikes of many operators' exports. Each holds the same two cars."""

import json
from datetime import date

import pytest

from evsched.readers.logs.importer import import_log

pytestmark = pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")

# 14 March 2023: 08:30 to 17:00 with 12.5 kWh, and 22:15 to 06:45 next morning with 30.25 kWh.
ARRIVALS, DUES, ENERGIES = [30_600, 80_100], [61_200, 110_700], [12.5, 30.25]

EXPORTS = {
    "american network": """\
Station Name,MAC Address,Start Date,Start Time Zone,End Date,End Time Zone,Transaction Date (Pacific Time),\
Total Duration (hh:mm:ss),Charging Time (hh:mm:ss),Energy (kWh),GHG Savings (kg),Fee,Ended By,Plug In Event Id
A / 1,0D:6F,3/14/2023 8:30,PDT,3/14/2023 17:00,PDT,3/14/2023 17:01,8:30:00,2:00:00,12.5,5.2,0,Plug Out,31
A / 2,0D:70,3/14/2023 22:15,PDT,3/15/2023 6:45,PDT,3/15/2023 6:46,8:30:00,5:00:00,30.25,12.7,0,Plug Out,32""",
    "plug and power times": """\
Power Start Time,Power End Time,Plug Connect Time,Plug Disconnect Time,\
Energy Consumed (AC kWh),Peak Power (AC kW)
03/14/2023 08:31 AM,03/14/2023 11:00 AM,03/14/2023 08:30 AM,03/14/2023 05:00 PM,12.5,6.6
03/14/2023 10:16 PM,03/15/2023 03:00 AM,03/14/2023 10:15 PM,03/15/2023 06:45 AM,30.25,6.6""",
    "dates at midnight beside times": """\
_id,CP ID,Connector,Start Date,Start Time,End Date,End Time,Total kWh,Site,Model
1,50994,1,2023-03-14T00:00:00,08:30,2023-03-14T00:00:00,17:00,12.5,Mill Street,22kW Dual
2,50995,2,2023-03-14T00:00:00,22:15,2023-03-15T00:00:00,06:45,30.25,Mill Street,22kW Dual""",
    "french city": """\
Borne;UUID Badge;Date de début;Date de fin;Durée (sec);L'énergie (Wh);Prise de courant
FR*V75*E9;a1;14/03/2023 08:30;14/03/2023 17:00;30600;12 500;T2
FR*V75*E8;b2;14/03/2023 22:15;15/03/2023 06:45;30600;30 250;T2""",
    "french with hours": """\
Date;Heure de début;Heure de fin;Énergie délivrée (kWh);Coût (€)
mardi 14 mars 2023;8h30;17h00;12,5;3,10
mardi 14 mars 2023;22h15;6h45;30,25;7,50""",
    "dutch open data": """\
TransactionId,ChargePoint,Connector,UTCTransactionStart,UTCTransactionStop,StartCard,ConnectedTime,ChargeTime,\
TotalEnergy,MaxPower
3261657,e62c,2,2023-03-14 08:30:00,2023-03-14 17:00:00,0c24,8.5,2.0,12.5,9.818
3261658,e62d,1,2023-03-14 22:15:00,2023-03-15 06:45:00,fd31,8.5,5.0,30.25,7.3""",
    "dutch back office": """\
Laadsessies maart 2023
Periode van;01-03-2023;tot;31-03-2023

Sessienummer;Laadpunt;Pasnummer;Starttijd;Eindtijd;Duur;Verbruik (kWh);Tarief per kWh;Kosten
1;LP1;NL-1;14-03-2023 08:30;14-03-2023 17:00;08:30:00;12,5;0,30;3,75
2;LP2;NL-2;14-03-2023 22:15;15-03-2023 06:45;08:30:00;30,25;0,30;9,08
Totaal;;;;;17:00:00;42,75;;12,83""",
    "dutch duration": """\
Datum;Tijd;Aansluitduur (min);Laadduur (min);Geladen energie
14 mrt 2023;08.30;510;120;12,5
14 mrt 2023;22.15;510;300;30,25""",
    "german back office": """\
Ladevorgang-Nr.;Ladepunkt;Beginn;Ende;Ladedauer;Energiemenge [kWh];Zählerstand Beginn;Zählerstand Ende;Betrag
1;LP 1;14.03.2023, 08:30 Uhr;14.03.2023, 17:00 Uhr;2 Std. 0 Min.;12,500;1.000,000;1.012,500;4,00 €
2;LP 2;14.03.2023, 22:15 Uhr;15.03.2023, 06:45 Uhr;5 Std. 0 Min.;30,250;2.000,000;2.030,250;9,00 €""",
    "german meter readings": """\
Startdatum;Startzeit;Enddatum;Endzeit;Zählerstand Start (Wh);Zählerstand Ende (Wh)
14.03.23;08:30;14.03.23;17:00;44.000;56.500
14.03.23;22:15;15.03.23;06:45;1.056.500;1.086.750""",
    "german charging end beside unplugging": """\
Ankunft;Ladebeginn;Ladeende;Abfahrt;Verbrauch (Wh)
14.03.2023 08:30;14.03.2023 08:35;14.03.2023 11:00;14.03.2023 17:00;12.500
14.03.2023 22:15;14.03.2023 22:20;15.03.2023 02:00;15.03.2023 06:45;30.250""",
    "end of charging beside the stay": """\
Ladebeginn;Ladeende;Standzeit;Energie
14.03.2023 08:30;14.03.2023 11:00;8:30;12,5
14.03.2023 22:15;15.03.2023 02:00;8:30;30,25""",
    "end of charging beside a short parking time": """\
Charge start,Charge end,Parking time,Energy
2023-03-14 08:30,2023-03-14 17:00,6:30,12.5
2023-03-14 22:15,2023-03-15 06:45,3:30,30.25""",
    "units after in": """\
Beginn der Ladung;Dauer in Minuten;Energie in Wh;Leistung in kW
14.03.2023 08:30;510;12500;11
14.03.2023 22:15;510;30250;11""",
    "time in and time out": """\
Day,Date,Time in,Time out,Rate,Energy to vehicle
Tue,14-Mar-2023,8:30 am,5:00 pm,0.30,12.5
Tue,14-Mar-2023,10:15 pm,6:45 am,0.30,30.25""",
    "french plugging": """\
Branchement;Fin de charge;Débranchement;Index début;Index fin
14/03/2023 08:30;14/03/2023 10:00;14/03/2023 17:00;100,5;113
14/03/2023 22:15;15/03/2023 03:00;15/03/2023 06:45;113;143,25""",
    "connected time beside the time of day": """\
Plugged in time,Plugged in day,Time connected,kWh
08:30,2023-03-14,8:30,12.5
22:15,2023-03-14,8:30,30.25""",
    "central system": """\
transaction_pk,charge_box_id,connector_id,id_tag,start_timestamp,start_value,stop_timestamp,stop_value,stop_reason
1,CB1,1,04A2,2023-03-14 08:30:00.000000,40000,2023-03-14 17:00:00.000000,52500,Local
2,CB1,1,04A3,2023-03-14 22:15:00.000000,52500,2023-03-15 06:45:00.000000,82750,EVDisconnected""",
    "central system's page": """\
Transaction ID,ChargeBox ID,Connector ID,OCPP ID Tag,Start Date/Time,Start Value,Stop Date/Time,Stop Value
1,CB1,1,04A2,2023-03-14 at 08:30,0,2023-03-14 at 17:00,12500
2,CB1,1,04A3,2023-03-14 at 22:15,12500,2023-03-15 at 06:45,42750""",
    "home charger": """\
Charger,Car connected,Car disconnected,kWh,Cost incl. VAT
EH1,14 Mar 2023 08:30,14 Mar 2023 17:00,12.5,3.1
EH1,14 Mar 2023 22:15,15 Mar 2023 06:45,30.25,7.2""",
    "commit time": """\
Id,DeviceId,StartDateTime,EndDateTime,Energy,CommitMetadata,CommitEndDateTime,ChargerId
a-1,ZCS1,2023-03-14T08:30:00.000,2023-03-14T17:00:00.000,12.5,5,2023-03-14T17:03:00.000,c-1
a-2,ZCS1,2023-03-14T22:15:00.000,2023-03-15T06:45:00.000,30.25,5,2023-03-15T06:49:00.000,c-1""",
    "units in the cells": """\
Charger\tStart\tEnd\tCharging time\tEnergy\tGreen energy\tSession cost
P1\tMar 14, 2023 8:30 AM\tMar 14, 2023 5:00 PM\t2h 0m\t12.5 kWh\t1.5 kWh\t3.00
P1\tMar 14, 2023 10:15 PM\tMar 15, 2023 6:45 AM\t5h 0m\t30250 Wh\t0 kWh\t7.00""",
    "many moments": """\
id,createdAt,cablePluggedInAt,startedAt,fullyChargedAt,stoppedAt,completedAt,consumedKwh,kwhLimit,startMeterKwh,\
endMeterKwh,averageCo2PerKwh
7,2023-03-14T08:29Z,2023-03-14T08:30Z,2023-03-14T08:31Z,2023-03-14T11:00Z,2023-03-14T17:00Z,2023-03-14T17:02Z,\
12.5,50,100,112.5,90
8,2023-03-14T22:14Z,2023-03-14T22:15Z,2023-03-14T22:16Z,2023-03-15T03:00Z,2023-03-15T06:45Z,2023-03-15T06:47Z,\
30.25,50,112.5,142.75,80""",
    "apartment garage": """\
session_ID;Garage_ID;User_ID;Start_plugin;Start_plugin_hour;End_plugout;End_plugout_hour;El_kWh;Duration_hours
1;A3;A3-4;14.03.2023 08:30;8;14.03.2023 17:00;17;12,5;8,5
2;A3;A3-5;14.03.2023 22:15;22;15.03.2023 06:45;6;30,25;8,5""",
    "workplace": """\
sessionId,kwhTotal,dollars,created,ended,startTime,endTime,chargeTimeHrs,stationId
13,12.5,0,2023-03-14 08:30:00,2023-03-14 17:00:00,8,17,8.5,58
14,30.25,0,2023-03-14 22:15:00,2023-03-15 06:45:00,22,6,8.5,59""",
    "unix seconds": "start,stop,wh\n1678782600,1678813200,12500\n1678832100,1678862700,30250\nTotal,,42750",
    "unix milliseconds": """\
start_ms,end_ms,kwh
1678782600000,1678813200000,12.5
1678832100000,1678862700000,30.25""",
    "serial dates": """\
Start;End;kWh
44999,3541666667;44999,7083333333;12,5
44999,9270833333;45000,28125;30,25""",
    "serial dates and day fractions": """\
Start date,Start time,End date,End time,kWh
44999,0.354166667,44999,0.708333333,12.5
44999,0.927083333,45000,0.28125,30.25""",
    "local and utc twins": """\
Start (UTC),End (UTC),Start (local),End (local),Energy (Wh),Energy (kWh)
2023-03-14 07:30,2023-03-14 16:00,2023-03-14 08:30,2023-03-14 17:00,12500,12.5
2023-03-14 21:15,2023-03-15 05:45,2023-03-14 22:15,2023-03-15 06:45,30250,30.25""",
    "utc with a zone column": """\
Start UTC,End UTC,Time zone,Energy
2023-03-13 23:30,2023-03-14 08:00,Asia/Tokyo,12.5
2023-03-14 13:15,2023-03-14 21:45,Asia/Tokyo,30.25""",
    "iso durations": "Plugged in,Duration,kWh\n20230314T083000,PT8H30M,12.5\n20230314T221500,PT8H30M,30.25",
    "bare hours": "Arrival,Parking time,Energy\n2023-03-14 08:30,8.5,12.5\n2023-03-14 22:15,8.5,30.25",
    "charging and idle time": """\
Start,Charging time (min),Idle time (min),kWh
2023-03-14 08:30,120,390,12.5
2023-03-14 22:15,300,210,30.25""",
    "from and to": "Datum;Von;Bis;kWh\n14.03.2023;08:30;17:00;12,5\n14.03.2023;22:15;06:45;30,25",
    "unknown language": """\
Asema;Loppu;Alku;Määrä
A;2023-03-14 17:00;2023-03-14 08:30;12,5
B;2023-03-15 06:45;2023-03-14 22:15;30,25""",
    "unknown language in four columns": """\
Alkupvm;Klo;Loppupvm;Klo;Määrä
14.3.2023;8:30;14.3.2023;17:00;12,5
14.3.2023;22:15;15.3.2023;6:45;30,25""",
    "no header": "1,A,2023-03-14 08:30,2023-03-14 17:00,12.5\n2,B,2023-03-14 22:15,2023-03-15 06:45,30.25",
    "nested json": json.dumps(
        {
            "count": 2,
            "chargeSessions": [
                {"carConnected": start, "carDisconnected": end, "totals": {"kiloWattHours": kwh}, "tags": []}
                for start, end, kwh in (
                    ("2023-03-14T08:30:00+05:30", "2023-03-14T17:00:00+05:30", 12.5),
                    ("2023-03-14T22:15:00+05:30", "2023-03-15T06:45:00+05:30", 30.25),
                )
            ],
        }
    ),
}


@pytest.mark.parametrize("case", [str, str.upper, str.lower], ids=["as written", "upper", "lower"])
@pytest.mark.parametrize("name", EXPORTS)
def test_export_gives_the_two_cars(tmp_path, name, case):
    path = tmp_path / "log.txt"
    path.write_text(case(EXPORTS[name]), encoding="utf-8")
    sessions = import_log(path).sessions
    assert sessions.arrival_s.tolist() == ARRIVALS
    assert sessions.due_s.tolist() == DUES
    assert sessions.energy_kwh.tolist() == ENERGIES
    assert sessions.origin.day == date(2023, 3, 14)
