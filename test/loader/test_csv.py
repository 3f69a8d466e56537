"""CSV as people save it gives the fixes of the clean file, or a message that names the cause."""

import bz2
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile

import pytest

CLEAN = """vessel,time,lon,lat,status
Fähre,2024-05-01T08:00:00Z,9.5,53.25,under way
Fähre,2024-05-01T08:04:00Z,-9.75,53.5,moored
007,2024-05-13T08:05:00Z,10,-0.125,NA
"""
FIXES = [("Fähre", 9.5, 53.25, "2024-05-01 08:00:00", "under way"),
         ("Fähre", -9.75, 53.5, "2024-05-01 08:04:00", "moored"),
         ("007", 10, -0.125, "2024-05-13 08:05:00", "NA")]
HEADER, *ROWS = CLEAN.splitlines(keepends=True)


def cells(change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in CLEAN.splitlines())


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name)
       for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": cells(lambda row: [f'"{cell}"' for cell in row]).replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": cells(lambda row: [f'"{cell}"' for cell in row]).replace(".", ","),
    "padded": cells(lambda row: [f" {cell} " for cell in row]),
    "reversed": cells(reversed),
    "last separator": cells(lambda row: [*row, ""]),
    "last separator below": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "titles": "Positions by time, lat, lon\nsep=,\n\nExported:,2024-06-01\n" + CLEAN,
    "units": HEADER + ",UTC,deg,deg,\n" + "".join(ROWS),
    "blank rows": CLEAN.replace("moored\n", "moored\n\n,,,,\n  \n"),
    "a wider header again": CLEAN.replace("moored\n", "moored\n" + HEADER.replace("\n", ",\n")),
    "header again": CLEAN.replace("moored\n", "moored\n" + HEADER),
    "joined with their marks":
        (HEADER + ROWS[0]).encode("utf-8-sig") + (HEADER + ROWS[1] + ROWS[2]).encode("utf-8-sig"),
    "header again in capitals": CLEAN.replace("moored\n", "moored\nvessel,TIME,LON,LAT,STATUS\n"),
    "both hemispheres named": CLEAN.replace("lon,lat", "lon (E/W),lat (N/S)"),
    "an s that is not south": CLEAN.replace("lat", "Ship's latitude"),
    "footers": CLEAN + "Total,,9.75,106.6,\n(3 rows)\n",
    "other names": "Vehicle ID,# Timestamp (UTC),location-long,GPSLatitude [°],Mode\n"
                   + "".join(ROWS),
    "German": "Schiff,Zeitstempel,Längengrad,Breitengrad,Status\n" + "".join(ROWS),
    "date and time": CLEAN.replace("time", "date,time").replace("T08", ",08"),
    "hemispheres": CLEAN.replace("-9.75", "9°45'W").replace("-0.125", "S 0.125"),
    "minus signs": CLEAN.replace(",-", ",\N{MINUS SIGN}"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(README_txt="Hello", a_png="\0", Settings_json='{"a": 1}',
                  a_csv_gz=gzip.compress(CLEAN.encode("utf-16")))}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    assert read(FORMS[form]) == FIXES


BROKEN = {
    "it is empty": "\n",
    "Save it as CSV": b"\xd0\xcf\x11\xe0\1\2",
    "cannot be read": gzip.compress(CLEAN.encode())[:-12],
    'line 3: the longitude "west"': CLEAN.replace("-9.75", "west"),
    'line 3: the longitude "9.75N"': CLEAN.replace("-9.75", "9.75N"),
    "line 2: longitude 9.5 and latitude 153.25 are no place on the Earth. Are they swapped?":
        CLEAN.replace("53.25", "153.25"),
    "line 2: longitude 565000 and": CLEAN.replace("9.5", "565000"),
    "line 2 has 6 values, but the header has 5": CLEAN.replace("9.5", "9,5"),
    "line 4 has 4 values": CLEAN[:-6],
    "line 2: a quote is left open": CLEAN.replace("under", '"under').replace("moored", 'moored"'),
    "line 3 lacks the header's separator": HEADER + ROWS[0] + ROWS[1].replace(",", ";"),
    "which column is the longitude. Name it with --lon": CLEAN.replace("lon,lat", "x,y"),
    "--lon start_lon or --lon end_lon": "time,start_lon,end_lon,lat\n",
    "--id vehicle_id or --id trip_id": "vehicle_id,trip_id,time,lon,lat\n",
    "--label mode or --label status": "id,time,lon,lat,mode,status\n",
    "--time time or --time timestamp": "time,timestamp,lon,lat\n",
    "--time updated_at or --time date": "date,updated_at,lon,lat\n2024-05-01 08:00,1e9,1,2\n",
    "line 1 looks like a row, but is above the header": ROWS[0] + HEADER + ROWS[1],
    "--id name or --id track": "name,track,time,lon,lat\n",
    "--time date,COLUMN": "date,h,lon,lat\n2024-05-01,8,1,2\n",
    "as in --id Kutter": CLEAN.replace("vessel", "Kutter"),
    "as in --id hex": "hex,time,lon,lat\na1,2024-05-01 08:00,1,2\nb2,2024-05-01 08:00,3,4\n",
    "The columns are \"Dear all\"": "Dear all\nthanks\n",
    '"id" differs in each row': "id,time,lon,lat\n" + "".join(
        f"{i},2024-05-01 08:0{i},1,2\n" for i in range(5)),
    '--encoding cp1250 gives "Gdańsk"': CLEAN.replace("Fähre", "Gdańsk").encode("cp1250"),
    "line 5 is a header with the columns in another order":
        CLEAN + "vessel,time,Latitude,Longitude,status\n" + ROWS[0],
    "line 3 is a header": HEADER + ROWS[0] + "vessel,time,lat,lon,status\n" + ROWS[1],
    '"Lon (°W)" seems to count degrees west': CLEAN.replace("lon", "Lon (°W)"),
    '"lat_south" seems to count': CLEAN.replace("lat", "lat_south"),
    '"lon [rad]" seems to be in radians': CLEAN.replace("lon", "lon [rad]"),
    'a column each, but both would be "lat/lon"': 'time,lat/lon\n2024-05-01 08:00,"1,2"\n',
    "mixes UTF-8": CLEAN.encode().replace(b"moored", b"amarr\xe9")}


@pytest.mark.parametrize("message", BROKEN)
def test_refusals(refusal, message):
    assert message in refusal(BROKEN[message])


def test_a_column_that_says_west_is_read_if_signed_or_named(read):
    content = "time,Lon (W),lat\n2024-05-01 08:00,{},2\n"
    assert read(content.format("-70.5"))[0][1] == -70.5
    assert read(content.format("70.5W"))[0][1] == -70.5
    assert read(content.format("70.5"), "--lon", "Lon (W)")[0][1] == 70.5


def test_am_and_pm_in_a_column(read, refusal):
    content = "date,time,half,lon,lat\n05/13/2024,{}:05:00,PM,1,2\n"
    assert "--time 1,2,3 and" in refusal(content.format(1))
    assert (read(content.format(1), "--time", "1,2,3", "--time-format", "%m/%d/%Y %I:%M:%S %p")
            == read(content.format(13)) == [("file", 1, 2, "2024-05-13 13:05:00", "")])


@pytest.mark.parametrize("header", ["Time (CEST)", "local_time", "time [UTC+2]"])
def test_a_zone_in_the_header_must_be_named(read, refusal, header):
    content = header + ",lon,lat\n2024-05-01 10:00{},1,2\n"
    assert "seems not to be in UTC" in refusal(content.format(""))
    assert (read(content.format(""), "--timezone", "Europe/Berlin") == read(content.format("+02"))
            == [("file", 1, 2, "2024-05-01 08:00:00", "")])


def test_a_header_that_says_utc_holds(read):
    content = "Time (UTC),lon,lat\n2024-05-01 10:00,1,2\n"
    assert read(content, "--timezone", "Europe/Berlin")[0][3] == "2024-05-01 10:00:00"


def test_a_column_of_zones(read, refusal):
    content = "time,timezone,lon,lat\n2024-05-01 10:00,{},1,2\n"
    assert '"timezone" is not read' in refusal(content.format("Asia/Tokyo"))
    assert read(content.format("UTC"))[0][3] == "2024-05-01 10:00:00"


def test_a_tar_archive(refusal):
    member = tarfile.TarInfo("fixes.csv")
    assert "tar archive" in refusal(gzip.compress(member.tobuf() + CLEAN.encode()))


def test_a_spreadsheet(refusal):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("[Content_Types].xml", "")
    assert "spreadsheet" in refusal(data.getvalue())


@pytest.mark.parametrize("name, encoding", [
    ("Plzeň", "cp1250"), ("Győr", "cp1250"), ("Kadıköy", "cp1254"), ("паром", "cp1251"),
    ("渡船", "gbk"), ("フェリー", "cp932"), ("Fähre", "mac_roman"), ("Fähre", "cp850")])
def test_an_uncertain_code_page_must_be_named(read, refusal, name, encoding):
    content = CLEAN.replace("Fähre", name).encode(encoding)
    assert "--encoding" in refusal(content)
    assert read(content, "--encoding", encoding)[0][0] == name
    assert read(content, "--id", "")[0][1:] == FIXES[0][1:]


@pytest.mark.parametrize("name, encoding", [
    ("Tromsø São Paulo Genève A Coruña Città d’Élba", "cp1252"),
    ("Паром идёт из Санкт-Петербурга в Калининград и стоит на якоре около старого маяка пока"
     " буксир не вернётся в порт после долгой работы", "cp1251")])
def test_a_certain_code_page(read, capsys, name, encoding):
    assert read(CLEAN.replace("Fähre", name).encode(encoding))[0][0] == name
    assert f"read as {encoding}" in capsys.readouterr().out


def test_a_late_accent(read):
    content = HEADER + ROWS[2] * 5000 + ROWS[0]
    assert read(content.encode("cp1252"))[-1] == FIXES[0]


def test_skipped_rows_are_reported_with_their_lines(read, capsys):
    content = ("A title\n" + HEADER + 'a,2024-05-01 08:00,1,2,"two\nlines"\n'
               + "".join(f"a,2024-05-01 08:00,{lon},2,\n" for lon in ("", "NaN", "NA", "n/a"))
               + "a,NaT,1,2,\na,2024-05-01 08:00,181,91,\n,2024-05-01 08:00,1,2,\nThe end\n")
    assert read(content) == [("a", 1, 2, "2024-05-01 08:00:00", "two\nlines")]
    assert capsys.readouterr().out.splitlines()[-6:] == [
        "  read 1 fix",
        "  skipped 1 with other text than a fix: line 12",
        "  skipped 4 without a position: lines 5, 6, 7, 8",
        "  skipped 1 without a time: line 9",
        '  skipped 1 with the position that AIS calls "not available": line 10',
        "  skipped 1 without an id: line 11"]


@pytest.mark.parametrize("header, chosen", [
    ("storm,name", "a"), ("name,vessel_id", "b"), ("VesselName,MMSI", "b"), ("name,speed", "a")])
def test_the_most_telling_id(read, header, chosen):
    assert read(f"{header},time,lon,lat\na,b,2024-05-01 08:00,1,2\n")[0][0] == chosen


def test_a_row_number_is_no_id(read):
    rows = "".join(f"{i},bus,2024-05-01 08:0{i},1,2\n" for i in range(5))
    assert {fix[0] for fix in read("id,vehicle_id,time,lon,lat\n" + rows)} == {"bus"}


def test_without_an_id_the_file_is_the_name(read):
    rows = "".join(f"2024-05-01 08:0{i},1,2,{i // 2},x\n" for i in range(5))
    fixes = read("time,lon,lat,speed,app\n" + rows, name="ride.csv")
    assert {fix[0] for fix in fixes} == {"ride"}


def test_two_files_of_one_name_stay_apart(raw_fixes):
    first, second = (raw_fixes("time,lon,lat\n2024-05-01 08:00,1,2\n")[0][0] for _ in range(2))
    assert first[0] == second[0] and first[1] != second[1]


def test_options_name_columns(read):
    content = "bus,trip,day,clock,Y,X,mode\n7,2,2024-05-01,08:00,2,1,x\n"
    assert read(content, "--id", "bus,trip", "--time", "day,clock", "--lon", "x", "--lat", "5",
                "--label", "") == [("7/2", 1, 2, "2024-05-01 08:00:00", "")]


def test_a_wrong_option_lists_the_columns(refusal):
    assert '--id "ship" names no single column. The columns are "vessel", "time"' in refusal(
        CLEAN, "--id", "ship")


@pytest.mark.parametrize("above", ["", "A title\n0,1\n", HEADER])
def test_columns_by_number(read, above):
    numbers = "--id 1 --time 2 --lon 3 --lat 4 --label 5".split()
    assert read(above + "".join(ROWS), *numbers) == FIXES


def test_a_first_row_without_a_position_is_no_header(read, capsys):
    content = "a,2024-05-01 08:00,,,\n" + "".join(ROWS)
    assert read(content, *"--id 1 --time 2 --lon 3 --lat 4 --label 5".split()) == FIXES
    assert "without a position: line 1" in capsys.readouterr().out


@pytest.mark.parametrize("header, row", [
    ("lat,lat dir,lon,lon dir", "33.5,S,70.25,W"), ("lat,lon,N/S,E/W", "33.5,70.25,S,W")])
def test_hemispheres_in_columns(read, header, row):
    assert read(f"time,{header}\n2024-05-01 08:00,{row}\n")[0][1:3] == (-70.25, -33.5)


def test_a_time_in_parts(read):
    content = "year,month,day,hour,minutes,lat,lon\n1975,6,27,6,5,2,1\n"
    assert read(content)[0][3] == "1975-06-27 06:05:00"
