"""[columns.TABLE], and the lines that a refusal offers for it."""

import re

import pytest
from input_cases import FILES, assert_same_case, ingest, problems, warnings, write_files
from longhaul.formats.case.contents import apply_overrides, read_settings, read_user_tables
from longhaul.formats.export.spreadsheets import write_case
from longhaul.formats.tables.columns import USER_TABLES
from longhaul.schemas.ingest import Fleets, Legs, Recaptures
from longhaul.tasks.inspection.subset import cut_subset
from schedules import FLEETS, PLAIN, SCHEDULE, blocks, read, refusal, write
from xlsxwriter import Workbook

EVERY_TABLE = {name.replace(".", "_"): text for name, text in FILES.items() if name != "case.toml"} | {
    "costs_csv": "flight,origin,fleet,cost\nZZ1,HEL,330,70000\n",
    "restrictions_csv": "fleet,station,penalty\n330,SIN,5\n",
    "stations_csv": "station,maintenance_slots\nHEL,2\n",
    "locks_csv": "flight,origin,day,fleet\nZZ1,HEL,1,330\n",
    "turns_csv": "station,turn_minutes\nJFK,100\n",
    "optional_csv": "flight,origin,cancel_cost\nZZ8,SIN,900\n",
    "itineraries_csv": "itinerary,origin,flights,demand,fare\nA1,HEL,ZZ7 ZZ7,20,900\nA2,HEL,ZZ7,30,700\n",
    "recapture_csv": "from_itinerary,to_itinerary,rate\nA1,A2,0.2\n",
}


def pasted(message):
    return "\n".join(re.findall(r"^\[columns\.\w+\]\n(?:\w+ = .*\n)+", message, re.MULTILINE))


def in_other_words():
    """Every header of every table as one that says nothing, and the settings that map them."""
    files, mapping = {}, {}
    for file, text in EVERY_TABLE.items():
        header, _, rows = text.partition("\n")
        theirs = {name: f"Столбец {chr(ord('A') + place)}." for place, name in enumerate(header.split(","))}
        files[file] = ",".join(theirs.values()) + "\n" + rows
        mapping |= {f"columns.{file[:-4]}.{name}": title for name, title in theirs.items()}
    return files, mapping


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return ingest(write_files(tmp_path_factory.mktemp("clean"), **EVERY_TABLE))


def test_every_table_can_be_mapped_and_written_back(tmp_path, clean):
    files, mapping = in_other_words()
    assert {file[:-4] for file in files} == USER_TABLES.keys()
    case = write_files(tmp_path / "in", **files)
    assert_same_case(ingest(case, mapping), clean)
    settings = read_settings(case, mapping)
    assert apply_overrides(settings, {}) == settings
    write_case(tmp_path / "out", read_user_tables(case, settings), settings)
    assert_same_case(ingest(tmp_path / "out"), clean)
    cut_subset(case, settings, ["330"], tmp_path / "subset")
    assert len(ingest(tmp_path / "subset")[Legs]) == 6


def test_a_workbook_maps_on_its_settings_sheet(tmp_path, clean):
    files, mapping = in_other_words()
    with Workbook(tmp_path / "case.xlsx") as workbook:
        sheets = {file[:-4]: [line.split(",") for line in text.splitlines()] for file, text in files.items()}
        for name, rows in (sheets | {"settings": [("week", "2027-01-11"), *mapping.items()]}).items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert_same_case(ingest(tmp_path / "case.xlsx"), clean)


@pytest.mark.parametrize(
    "schedule",
    [
        "Lento;Mistä;Minne;Päivät;Lähtö;Tulo\nZZ1;HEL;OSL;1......;08:00;08:30\nZZ2;OSL;HEL;1......;10:00;12:25\n",
        "冬ダイヤ\n\n会社,便,機材,発地,発,着地,着,曜日\n"
        "ZZZ,101,738,EFHK,0800,ENGM,0830,1\nZZZ,102,738,ENGM,1000,EFHK,1225,1",
        "A\tB\tC\tD\tE\tF\n"
        "2027-01-11\tZZ 1\tHEL\tOSL\t8:00 AM\t8:30 AM\n2027-01-11\tZZ 2\tOSL\tHEL\t10:00 AM\t12:25 PM",
        'flight,origin,destination,"Runs ""on""",Seats,departure,arrival\nZZ1,HEL,OSL,Mon,180,8:00,8:30\n'
        "ZZ2,OSL,HEL,Mon,180,10:00,12:25",
        "flight,days,Port,Clock,Port,Clock\nZZ1,1,HEL,08:00,OSL,08:30\nZZ2,1,OSL,10:00,HEL,12:25",
    ],
)
def test_the_lines_that_a_refusal_offers_can_be_pasted(tmp_path, schedule):
    message = refusal(tmp_path, schedule)
    assert "The headers that are not used are" in message
    legs = read(tmp_path, schedule, settings=pasted(message))[Legs]
    assert legs.select("departure_minute", "block_minutes").rows() == [(360, 90), (540, 85)]
    assert legs["flight"][0][-1] == "1"


def test_other_tables_get_a_guess_too(tmp_path):
    files = {
        "fleets_csv": "Kääntö,Tyyppi,Tuntihinta,Määrä,Paikat\n40,738,3000,5,180\n",
        "demand_csv": "Lento,Asema,Kysyntä,Hinta\nZZ1,HEL,200,100\nZZ2,OSL,150,120\n",
        "maintenance_csv": "Asema,Tyyppi\nHEL,738\n",
    }
    known = {"demand_csv": "flight,origin,demand,fare\nZZ1,HEL,200,100\nZZ2,OSL,150,120\n"}
    expected = read(tmp_path / "known", **known, maintenance_csv="fleet,station\n738,HEL\n")
    assert_same_case(read(tmp_path, settings=pasted(refusal(tmp_path, **files)), **files), expected)


def test_several_headers_make_one_column(tmp_path):
    schedule = (
        "Co,Nro,origin,destination,ma,ti,ke,to,pe,la,su,departure,arrival\n"
        "ZZ,0001,HEL,OSL,x,,x,,,,,08:00,08:30\nZZ,0002,OSL,HEL,x,,x,,,,,10:00,12:25\n"
    )
    settings = '[columns.schedule]\nflight = ["Co", "Nro"]\ndays = ["ma", "ti", "ke", "to", "pe", "la", "su"]'
    legs = read(tmp_path, schedule, settings=settings)[Legs]
    assert legs.select("flight", "day").rows() == [("ZZ1", 1), ("ZZ1", 3), ("ZZ2", 1), ("ZZ2", 3)]
    schedule = (
        "flight,from,to,D,T,E,U\nZZ1,HEL,OSL,13.1.2027,800,13.1.2027,830\nZZ2,OSL,HEL,13.1.2027,2300,14.1.2027,125"
    )
    settings = '[columns.schedule]\ndeparture = ["D", "T"]\narrival = ["E", "U"]'
    assert read(tmp_path, schedule, settings=settings)[Legs].select("day", "block_minutes").rows() == [(3, 90), (3, 85)]


def test_a_mapping_wins_over_a_known_header_and_keeps_its_unit(tmp_path):
    fleets = "aircraft,seats,Anzahl,Satz (kEUR),turn_minutes,Boden h,Weite NM\n738,180,5,3,1,1.5,1000\n"
    mapping = {"fleet": "aircraft", "aircraft": "anzahl", "cost_per_block_hour": "Satz (kEUR)"}
    mapping |= {"turn_minutes": "Boden h", "range_km": 7}
    found = read(tmp_path, overrides={"columns.fleets": mapping}, fleets_csv=fleets)[Fleets]
    assert found.select(*mapping).row(0) == ("738", 5, 3000, 90, 1852)


def test_a_mapping_may_add_a_unit_and_is_never_set_aside_in_silence(tmp_path):
    files = EVERY_TABLE | {"recapture_csv": "from,to,Anteil\nA1,A2,20\n"}
    tables = ingest(
        write_files(tmp_path, **files), {"columns.recapture.rate": "Anteil (%)", "columns.fleets.seats": "X"}
    )
    assert set(tables[Recaptures]["rate"]) == {0.2}
    assert "[columns.fleets] is not used" in warnings(tables)


def test_a_doubt_is_settled_by_a_mapping(tmp_path):
    schedule = SCHEDULE.replace("departure", "Dep,STD").replace(",1,", ",1,07:00,")
    assert 'write departure = "Dep" under [columns.schedule]' in refusal(tmp_path, schedule)
    assert blocks(ingest(tmp_path, {"columns.schedule.departure": "STD"})) == [85, 90]


def test_the_layout_of_brazils_regulator_needs_no_mapping(tmp_path):
    schedule = (
        "Importante: Horários em UTC\nCód. Empresa;Empresa;Nr. Voo;Equip.;Seg;Ter;Qua;Qui;Sex;Sáb;Dom;Qtde Assentos;"
        "Data Registro;Início Operação;Fim Operação;Tipo Serviço;Nr. Etapa;Cód Origem;Arpt Origem;Cód Destino;"
        "Arpt Destino;Partida Prevista;Chegada Prevista;Codeshare\n"
    )
    for number, last, leg in (
        (1, "2027-03-27", "SBGR;GUARULHOS;SBEG;MANAUS;12:00;15:50"),
        (2, "2027-03-27", "SBEG;MANAUS;SBGR;GUARULHOS;22:00;01:55"),
        (3, "2026-12-31", "SBEG;MANAUS;SBGR;GUARULHOS;10:00;13:55"),
    ):
        schedule += (
            f"ZZZ;ZED;000{number};B738;1;0;0;0;0;6;0;186;13/08/2026 14:59:45;2026-10-25;{last};REGULAR;1;{leg};\n"
        )
    legs = read(tmp_path, schedule.encode("cp1252"), fleets_csv=FLEETS.replace("738", "B738"))[Legs]
    assert legs.select("flight", "day", "block_minutes").rows() == [
        (flight, day, minutes) for flight, minutes in (("ZZZ1", 230), ("ZZZ2", 235)) for day in (1, 6)
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('[columns.schedule]\ncurrent_fleet = "Tpye"', "names the header 'Tpye', which the table does not have"),
        ('[columns.schedule]\nremarks = "Meal"', "which the columns 8 and 9 both have"),
        ('[columns.schedule]\norign = "x"', "case.toml, row 5: the schedule table has no column orign. The nearest is"),
        ('[columns.schedule]\nTyyppi = "current_fleet"', 'Write current_fleet = "Tyyppi"'),
        ('[columns.timetable]\ndays = "x"', "there is no table timetable"),
        ('[columns]\nschedule = "x"', "columns.schedule is not a column"),
        ("[columns.schedule]\ndays = true", "is not a header"),
        ('[columns.schedule]\ndays = ["a", "b"]', "Name 1 or 7"),
    ],
)
def test_a_mapping_that_cannot_be_obeyed_is_refused(tmp_path, settings, message):
    schedule = SCHEDULE.replace("\n", ",738,B,B\n").replace(f"{PLAIN},738,B,B", f"{PLAIN},Tyyppi,Meal,Meal")
    assert message in refusal(tmp_path, schedule, settings=settings)


def test_a_table_without_a_header_does_not_lose_its_first_row(tmp_path):
    numbers = {name: number for number, name in enumerate(FLEETS.split()[0].split(","), start=1)}
    write(tmp_path, fleets_csv="738,180,5,3000,40\n320,170,5,3000,40\n")
    assert problems(tmp_path, {"columns.fleets": numbers})[0].message == "no header row was found"


def test_a_run_follows_its_mapping_and_its_export_reads_back(tmp_path, cli):
    schedule = "Co,Nro,from,to,days,A,B,C\nZZ,1,HEL,OSL,1,08:00,08:30,08:40\nZZ,2,OSL,HEL,1,10:00,12:25,12:35\n"
    settings = '[columns.schedule]\nairline = "Co"\nflight = "Nro"\ndeparture = "A"\narrival = "B"\n'
    case, run = write(tmp_path / "case", schedule, settings), tmp_path / "run"
    assert cli("run", case, "--out", run, "--direct").code == 0
    assert cli("export", run, "--format", "csv", "--out", tmp_path / "planned.csv").code == 0
    assert blocks(read(tmp_path / "again", (tmp_path / "planned.csv").read_text(), settings=settings)) == [85, 90]
    (run / "inputs/case.toml").write_text((case / "case.toml").read_text().replace('"B"', '"C"'))
    assert re.search(r"ingest +stale.*columns changed", cli("status", run).out)
