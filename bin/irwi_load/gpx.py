"""GPX 1.0 and 1.1, with the meaning that irwi_from_gpx gives it, for files of any size."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from irwi_load.fixes import Fix, FixReader, fresh_number
from irwi_load.options import Options
from irwi_load.problem import Problem
from irwi_load.report import Report
from irwi_load.spool import Spool, spool_file
from irwi_load.values import tidy

# The elements that are read, by their parent. Extensions may use the same names elsewhere.
CHILDREN = {"": {"gpx"}, "gpx": {"trk", "rte", "wpt"}, "trk": {"name", "type", "trkseg"},
            "trkseg": {"trkpt"}, "trkpt": {"time", "type"}}
TEXTS = {"name", "type", "time"}
FOREIGN = "-"

# The text is UTF-8 by now, and some programs put spaces before this, which XML forbids.
DECLARATION = re.compile(rb"\A(\s*)<\?xml\s[^>]*>")

# Place, part, longitude, latitude, time and type.
Point = tuple[int, int, str, str, str, str]


@dataclass
class Track:
    """Its points wait for its end, as some programs write the name last."""

    points: Spool[Point]
    texts: dict[str, str] = field(default_factory=dict)


class Parser:
    def __init__(self, spool: int, report: Report) -> None:
        self.spool = spool
        self.report = report
        self.expat = expat.ParserCreate("utf-8", " ")
        self.expat.buffer_text = True
        self.expat.StartElementHandler = self.start_root
        self.expat.EndElementHandler = self.end
        self.expat.EntityDeclHandler = self.refuse_entity
        self.elements: dict[tuple[str, str], str] = {}
        self.path = [""]
        self.text: list[str] = []
        self.point: dict[str, str] = {}
        self.place = 0
        self.part = 0
        self.track = Track(Spool(spool))
        self.finished: list[Track] = []

    def refuse_entity(self, *_: object) -> None:
        raise Problem("it declares XML entities, which GPX has no use for.")

    def start_root(self, name: str, attributes: dict[str, str]) -> None:
        namespace = name.removesuffix("gpx")
        self.elements = {(parent, prefix + child): child for prefix in (namespace, "")
                         for parent, children in CHILDREN.items() for child in children}
        self.expat.StartElementHandler = self.start
        self.start(name, attributes)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        element = self.elements.get((self.path[-1], name), FOREIGN)
        self.path.append(element)
        if element == "trkpt":
            self.point = attributes
            self.place = self.expat.CurrentLineNumber if self.report.unit == "line" \
                else self.place + 1
        elif element in TEXTS:
            self.text = []
            self.expat.CharacterDataHandler = self.text.append
        elif element == "trkseg":
            self.part = fresh_number()
        elif element in ("rte", "wpt"):
            self.report.note("routes and waypoints are not read")

    def end(self, _: str) -> None:
        element = self.path.pop()
        if element == "trkpt":
            get = self.point.get
            self.track.points.append((self.place, self.part, get("lon", ""), get("lat", ""),
                                      get("time", ""), get("type", "")))
        elif element in TEXTS:
            self.expat.CharacterDataHandler = None
            texts = self.point if self.path[-1] == "trkpt" else self.track.texts
            texts[element] = " ".join("".join(self.text).split())
        elif element == "trk":
            self.finished.append(self.track)
            self.track = Track(Spool(self.spool))

    def tracks(self, chunks: Iterable[bytes]) -> Iterator[Track]:
        try:
            for number, chunk in enumerate(chunks):
                self.expat.Parse(chunk if number else DECLARATION.sub(rb"\1", chunk))
                yield from self.finished
                self.finished = []
            self.expat.Parse(b"", True)
        except expat.ExpatError as error:
            raise Problem(f"line {error.lineno}: the XML is broken or cut off:"
                          f" {expat.ErrorString(error.code)}.")
        yield from self.finished


def read(chunks: Iterable[bytes], stem: str, options: Options, report: Report) -> Iterator[Fix]:
    reader, whole_file = FixReader(options, report), fresh_number()
    with spool_file() as spool:
        for track in Parser(spool, report).tracks(chunks):
            name, number = tidy(track.texts.get("name") or stem), fresh_number()
            if options.id == "":
                name, number = tidy(stem), whole_file
            for place, part, lon, lat, time, kind in track.points:
                label = "" if options.label == "" else kind or track.texts.get("type", "")
                if fix := reader.fix(place, (name, number, part), lon, lat, time, label):
                    yield fix
