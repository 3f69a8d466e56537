-- GPX input. Zone and date style must make no difference.
SET timezone = 'Asia/Tokyo';
SET datestyle = 'SQL, DMY';
\pset format unaligned
\pset null (null)
\set SHOW_CONTEXT errors

CREATE TEMP TABLE gpx_files AS SELECT $$<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:e="urn:example">
 <metadata><name>not a track</name><time>2000-01-01T00:00:00Z</time></metadata>
 <wpt lat="9" lon="9"><time>2024-05-01T07:00:00Z</time></wpt>
 <trk><name>empty</name><trkseg/></trk>
 <trk><name> Café &amp; back </name><type>walk</type>
  <extensions><e:trk><e:name>not a track</e:name></e:trk></extensions>
  <trkseg>
   <trkpt lat="2" lon="1"><ele>5.5</ele><time>2024-05-01T08:00:00Z</time></trkpt>
   <trkpt lat="2" lon="3"><time>2024-05-01T10:02:00.5+02:00</time></trkpt>
   <trkpt lat="8" lon="8"/>
   <trkpt lon=" 2 " lat="+2"><time> 2024-05-01T08:01:00 </time><type>run</type></trkpt>
   <trkpt lat="2" lon="1"><time>2024-05-01T08:00:00Z</time></trkpt>
  </trkseg>
  <trkseg><trkpt lat="-90" lon="180"><time>2024-05-01T09:00:00Z</time></trkpt></trkseg>
 </trk>
 <trk><name>untimed</name><trkseg><trkpt lat="1" lon="1"><time/></trkpt></trkseg></trk>
 <trk><trkseg>
  <trkpt lat="0" lon="0"><time>2024-05-02T08:00:00Z</time></trkpt>
  <trkpt lat="1" lon="0"><time>2024-05-02T08:00:00Z</time></trkpt>
 </trkseg></trk>
</gpx>$$::text AS content;

SELECT track, name, track_segment, location, recorded_at AT TIME ZONE 'UTC' AS utc, elevation, label
FROM gpx_files, irwi_gpx_fixes(content::xml);

-- Points are sorted and repeats dropped; no unit joins two track segments.
CREATE TEMP TABLE gpx_expected AS SELECT track.* FROM gpx_files, irwi_from_gpx(content::xml) track;
TABLE gpx_expected;

SET client_min_messages = warning;
CREATE FUNCTION pg_temp.reads_alike(document xml) RETURNS boolean
RETURN ARRAY(SELECT t::text FROM irwi_from_gpx(document) t)
     = ARRAY(SELECT t::text FROM gpx_expected t);

-- A file in UTF-16 or UTF-32.
CREATE FUNCTION pg_temp.widen(content text, width int, big_endian boolean) RETURNS bytea
RETURN (SELECT string_agg(substr(int4send(code), CASE WHEN big_endian THEN 4 - width + i
                                                      ELSE 5 - i END, 1), '' ORDER BY n, half, i)
        FROM string_to_table(content, NULL) WITH ORDINALITY AS characters(c, n),
             unnest(CASE WHEN width = 4 OR ascii(c) < 65536 THEN ARRAY[ascii(c)]
                         ELSE ARRAY[55232 + ascii(c) / 1024, 56320 + ascii(c) % 1024] END)
                 WITH ORDINALITY AS halves(code, half),
             generate_series(1, width) i);

SELECT form, pg_temp.reads_alike(irwi_decode_xml(file))
FROM gpx_files, LATERAL (VALUES
    ('GPX 1.0', convert_to(replace(content, 'GPX/1/1', 'GPX/1/0'), 'UTF8')),
    ('no namespace', convert_to(replace(content, 'xmlns=', 'xmlns:unused='), 'UTF8')),
    ('prefixed', convert_to(regexp_replace(replace(content, 'xmlns=', 'xmlns:g='),
                                           '<(/?)([a-z]+[ />])', '<\1g:\2', 'g'), 'UTF8')),
    ('blank lines, CRLF', convert_to(replace(E'\n\n' || content, E'\n', E'\r\n'), 'UTF8')),
    ('UTF-8 with mark', convert_to(U&'\FEFF' || content, 'UTF8')),
    ('UTF-8 declared as UTF-16', convert_to(replace(content, 'UTF-8', 'utf-16'), 'UTF8')),
    ('Latin-1', convert_to(replace(content, 'UTF-8', 'ISO-8859-1'), 'LATIN1')),
    ('Windows-1252', convert_to(replace(content, '"UTF-8"', '''cp1252'''), 'WIN1252')),
    ('UTF-16LE with mark', pg_temp.widen(U&'\FEFF' || content, 2, false)),
    ('UTF-16BE with mark', pg_temp.widen(U&'\FEFF' || content, 2, true)),
    ('UTF-16LE', pg_temp.widen(content, 2, false)),
    ('UTF-16BE', pg_temp.widen(content, 2, true)),
    ('UTF-32LE with mark', pg_temp.widen(U&'\FEFF' || content, 4, false)),
    ('UTF-32BE', pg_temp.widen(content, 4, true))) AS forms(form, file);
SELECT irwi_decode_xml(pg_temp.widen(U&'<a>\+01F6B2</a>', 2, false))::text = U&'<a>\+01F6B2</a>'
    AS surrogate_pair;
RESET client_min_messages;

-- Only GPX's own elements count, and only in their place. A name may follow the points.
SELECT name, track_segment, location, recorded_at AT TIME ZONE 'UTC' AS utc, elevation, label
FROM irwi_gpx_fixes($$<gpx xmlns="http://www.topografix.com/GPX/1/0" xmlns:o="urn:other"
                           xmlns:s="http://www.topografix.com/GPX/gpx_style/0/2">
 <o:trk><trkseg><trkpt lat="9" lon="9"><time>2020-01-01T00:00:00Z</time></trkpt></trkseg></o:trk>
 <trk><o:name>foreign</o:name><s:type>foreign</s:type><type xmlns="urn:other">foreign</type>
  <o:trkseg><trkpt lat="9" lon="9"><time>2020-01-01T00:00:00Z</time></trkpt></o:trkseg>
  <trkseg>
   <o:trkpt lat="9" lon="9"><time>2020-01-01T00:00:00Z</time></o:trkpt>
   <trkpt o:lat="9" lat="1" lon="2"><o:time>2020-01-01T00:00:00Z</o:time><o:ele>9</o:ele>
    <time>2024-05-01T08:00:00Z</time><undeclared:type>foreign</undeclared:type>
    <link href="x"><type>image/png</type></link>
    <extensions><trkpt lat="9" lon="9"><time>2020-01-01T00:00:00Z</time></trkpt></extensions>
   </trkpt>
  </trkseg><name>own</name><name>second</name></trk></gpx>$$);

-- Text may come in parts. A document's own entities are replaced; no other is loaded.
SELECT name, location, label FROM irwi_gpx_fixes(irwi_decode_xml($$<!DOCTYPE gpx [
    <!ENTITY river "Elbe"> <!ENTITY north "53.5"> <!ENTITY file SYSTEM "PG_VERSION">]>
<gpx><trk><name>&river; <![CDATA[<&>]]><!-- no -->  &river;</name><type>a&file;b</type><trkseg>
 <trkpt lat="&north;" lon="9"><time>2024-05-01T08:00:00Z</time></trkpt></trkseg></trk></gpx>$$));

-- A file of many buffers, whose letters are cut by their ends.
CREATE TEMP TABLE gpx_long AS
SELECT '<?xml version="1.0" encoding="windows-1252"?><gpx><trk><trkseg>'
       || string_agg(format('<trkpt lat="1" lon="%s"><time>2024-05-01T08:00:00.%sZ</time>'
                            '<type>%s</type></trkpt>', n / 100.0, lpad(n::text, 4, '0'),
                            repeat('€', 300)), '' ORDER BY n) || '</trkseg></trk></gpx>' AS content
FROM generate_series(1, 2000) n;
SELECT irwi_num_units(trajectory), irwi_labels(trajectory) = ARRAY[repeat('€', 300)] AS label
FROM gpx_long, unnest(ARRAY[convert_to(content, 'WIN1252'),
                            convert_to(U&'\FEFF' || content, 'UTF8')]) file,
     irwi_from_gpx(irwi_decode_xml(file));

-- Over the 180th meridian and back, a quarter of the way each time.
SELECT trajectory FROM irwi_from_gpx($$<gpx><trk><trkseg>
 <trkpt lat="60" lon="179"><time>2024-05-01T00:00:00Z</time></trkpt>
 <trkpt lat="64" lon="-177"><time>2024-05-01T04:00:00Z</time></trkpt>
 <trkpt lat="60" lon="171"><time>2024-05-01T08:00:00Z</time></trkpt></trkseg></trk></gpx>$$);

-- Times. Each that is taken must be what timestamptz makes of it in UTC.
CREATE FUNCTION pg_temp.read_time(written text) RETURNS text
LANGUAGE plpgsql SET timezone = 'UTC' AS $$
DECLARE
    found timestamptz;
BEGIN
    SELECT recorded_at INTO found FROM irwi_gpx_fixes(format(
        '<gpx><trk><trkseg><trkpt lat="1" lon="1"><time>%s</time></trkpt></trkseg></trk></gpx>',
        written)::xml);
    RETURN found = replace(written, ',', '.')::timestamptz;
EXCEPTION WHEN data_exception THEN
    RETURN SQLSTATE;
END $$;
SELECT written, pg_temp.read_time(written) FROM unnest(ARRAY[
    '2024-02-29T23:59:59.9999996Z', '2024-05-01t08:00:00,25z', '2024-05-01 08:00',
    '2024-05-01T08:00:00-0330', '2024-05-01T08:00:00+14', '2016-12-31T23:59:60Z',
    '2024-05-01T24:00:00+05:45', '0001-01-01T00:00:00Z', '12024-05-01T08:00:00Z',
    '2024-05-01T08:00:00 PM', '2024-05-01T08:00:00.', '2024-05-01T08:00:00 CET',
    '2024-05-01T08:00:00Europe/Paris', '2024-05-01T08:00:00Z BC', '2024-5-1T8:00:00Z',
    '2024-05-01T08:00:00+2', '2024-05-01T08:00:00+02:', '2024-05-01T08:00:00Z+02',
    '2023-02-29T08:00:00Z', '2024-13-01T08:00:00Z', '2024-05-01T24:00:01Z', '2024-05-01T08:60:00Z',
    '2024-05-01T08:00:00+16:00', '0000-01-01T00:00:00Z', '999999-01-01T00:00:00Z']) written;

-- Nothing to read
SELECT * FROM irwi_from_gpx(NULL);
SELECT * FROM irwi_from_gpx('<gpx><rte><rtept lat="1" lon="1"/></rte></gpx>');

-- Bad files
SELECT irwi_decode_xml('\x3c613e0ae93c2f613e');
SELECT irwi_decode_xml('\xfffe3c0000d83e00');
SELECT irwi_decode_xml('\xfffe3c0061');
SELECT irwi_decode_xml('<?xml version="1.0" encoding="macintosh"?><a/>');
SELECT irwi_decode_xml('');
\set VERBOSITY sqlstate
SELECT irwi_decode_xml('<gpx><trk>');
SELECT * FROM irwi_from_gpx('text, not a document');
SELECT * FROM irwi_from_gpx('<gpx/><gpx/>');
SELECT irwi_decode_xml(convert_to('<a>' || repeat('x', 10000001) || '</a>', 'UTF8'));
SELECT irwi_decode_xml(convert_to('<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>', 'UTF8'));
\set VERBOSITY default
SELECT * FROM irwi_gpx_fixes('<kml/>');
SELECT * FROM irwi_gpx_fixes('<gpx xmlns="urn:other"/>');

PREPARE one_point(text, text) AS
SELECT * FROM irwi_gpx_fixes(format('<gpx><trk><trkseg><trkpt %s><time>%s</time></trkpt>'
                                    '</trkseg></trk></gpx>', $1, $2)::xml);
EXECUTE one_point('lat="1"', '2024-05-01T08:00:00Z');
EXECUTE one_point('lat="1,5" lon="1"', '2024-05-01T08:00:00Z');
EXECUTE one_point('lat="90.1" lon="1"', '2024-05-01T08:00:00Z');
EXECUTE one_point('lat="1" lon="NaN"', '2024-05-01T08:00:00Z');
EXECUTE one_point('lat="1" lon="1"', 'now');
EXECUTE one_point('lat="1" lon="1"', '01-02-03 08:00:00');
EXECUTE one_point('lat="1" lon="1"', '2024-05-01');
\set VERBOSITY sqlstate
EXECUTE one_point('lat="1" lon="1"', '2024-02-30T08:00:00Z');
