"""Small catalogue files, written from the formats' descriptions."""

import csv

import paths


def columns(*fields):
    """A fixed-width line from (first column, text) pairs."""
    line = ""
    for first, text in fields:
        line = line.ljust(first - 1) + text
    return line


DRIVER_1 = "\n".join(
    [
        columns((1, "03 7 4 530 125"), (15, "12S3000 45E1500"), (30, " 105021"), (81, "  50 120"),
                (123, "first".rjust(16))),
        columns((1, "1107IPU0"), (59, " 258121"), (76, " 51  10   2"), (96, "EHZ")),
        columns((1, "AB  EPd1"), (59, "1378 86"), (76, "216   5   1"), (96, "HHZ")),
        columns((1, "CD  EP+3"), (59, "  12170"), (76, "  0   5   1"), (96, "VHZ")),
        columns((66, "first")),
        columns((1, "99123123596000"), (15, "34 1455118 3706"), (30, " 1813"), (123, "second")),
        columns((1, "AB  IP-0"), (59, " 100 45"), (76, "300"), (96, "HHZ")),
        columns((66, "second")),
        "",
    ]
)  # fmt: skip

DRIVER_2 = "\n".join(
    [
        columns((1, "2003 7 4 530 1.25"), (18, " 0  0.00  0E 0.00"), (35, "10.00"), (89, " 0.00"),
                (95, " 0.00"), (140, "2.10"), (150, "first".rjust(16))),
        "NRTH XY  VHZ I U",
        "EAST XY  HHZ E D",
        columns((66, "first")),
        "",
    ]
)  # fmt: skip

TEN_KM = 10 / 111.19492664455873
"""In degrees."""

HASH_STATIONS = "".join(
    columns(
        (1, name), (6, channel), (42, f"{north:9.5f} {east:10.5f}  1000"), (69, dates), (91, "XY")
    )
    + "\n"
    for name, channel, north, east, dates in [
        ("NRTH", "EHZ", 5.0, 5.0, "1990/01/01 2001/01/01"),
        ("NRTH", "EHZ", TEN_KM, 0.0, "2001/01/02 3000/01/01"),
        ("EAST", "EHZ", 0.0, TEN_KM, "1990/01/01 3000/01/01"),
    ]
)

HASH_AMPLITUDES = "\n".join(
    [
        "first 2",
        columns((1, "NRTH EHZ XY"), (29, "     0.100      0.200     -2.000     98.260")),
        columns((1, "EAST HHZ XY"), (29, "     1.000      0.200      2.000     50.000")),
        "",
    ]
)

SKHASH = """\
event_id, network, station, location, channel, p_polarity, takeoff, azimuth, takeoff_uncertainty
1, CI, 1107, --, HHZ, 1, 60, 10, 5
2, CI, 01, 00, HHZ, -0.5, 100, 200.5, 0
1, CI, NA, --, EHZ, -0.25, 30, 350, 2.5
"""

PLAIN = """\
event_id,station,azimuth,takeoff,polarity,weight,takeoff_uncertainty
1,1107,10,120,U,1,5
1,NA,350,150,-1,0.25,2.5
2,01,200.5,80,D,0.5,0
"""

QUAKEML = """\
<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:test/all">
<event publicID="smi:test/event/one">
  <preferredOriginID>smi:test/right</preferredOriginID>
  <origin publicID="smi:test/right">
    <time><value>2020-03-26T15:16:27.5Z</value></time>
    <latitude><value>0</value></latitude><longitude><value>0</value></longitude>
    <depth><value>10000</value><uncertainty>500</uncertainty></depth>
    <arrival publicID="smi:test/a2"><pickID>smi:test/p2</pickID><phase>Pg</phase>
      <azimuth>90</azimuth><takeoffAngle><value>130</value><uncertainty>4</uncertainty></takeoffAngle>
    </arrival>
    <arrival publicID="smi:test/a1"><pickID>smi:test/p1</pickID><phase>P</phase>
      <azimuth>0</azimuth><distance>0.0899321</distance>
      <takeoffAngle><value>140</value></takeoffAngle>
    </arrival>
  </origin>
  <origin publicID="smi:test/wrong">
    <time><value>2020-03-26T15:16:20Z</value></time>
    <latitude><value>1</value></latitude><longitude><value>1</value></longitude>
    <arrival publicID="smi:test/a3"><pickID>smi:test/p1</pickID><phase>P</phase>
      <azimuth>33</azimuth><takeoffAngle><value>44</value></takeoffAngle>
    </arrival>
  </origin>
  <pick publicID="smi:test/p1"><time><value>2020-03-26T15:16:30Z</value></time>
    <waveformID networkCode="XY" stationCode="NRTH"/><polarity>positive</polarity>
  </pick>
  <pick publicID="smi:test/p2"><time><value>2020-03-26T15:16:30Z</value></time>
    <waveformID networkCode="XY" stationCode="EAST" channelCode="HHZ"/>
    <onset>emergent</onset><polarity>negative</polarity>
  </pick>
</event>
</eventParameters>
</q:quakeml>
"""

STATION_XML = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
<Source>test</Source><Created>2020-01-01T00:00:00Z</Created>
<Network code="XY">
<Station code="NRTH"><Latitude>{TEN_KM}</Latitude><Longitude>0</Longitude>
  <Elevation>1000</Elevation><Site><Name>north</Name></Site></Station>
<Station code="EAST"><Latitude>0</Latitude><Longitude>9</Longitude>
  <Elevation>1000</Elevation><Site><Name>east</Name></Site>
  <Channel code="HHZ" locationCode=""><Latitude>0</Latitude><Longitude>{TEN_KM}</Longitude>
    <Elevation>1000</Elevation><Depth>0</Depth><Response/></Channel></Station>
</Network>
</FDSNStationXML>
"""

SWARM = paths.ROOT / "python" / "mtfit_rs" / "examples" / "swarm.xml"
UNIFORM = [(0.0, 5.0)]
MODELS = ("socal", "north", "lab1", "sgm1", "vb1")


def write(folder, name, content):
    path = folder / name
    path.write_text(content, encoding="utf-8")
    return path


def rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def northridge(name):
    return paths.shared("data", "catalogues", "northridge", name)


def expected(name):
    return rows(paths.shared("data", "catalogues", "expected", name))
