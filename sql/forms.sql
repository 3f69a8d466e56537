-- Text and binary forms round-trip exactly, whatever the settings.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
CREATE TABLE originals (n serial, s irwi_segment, r irwi_region, w irwi_window, p irwi_step,
                        t irwi_trajectory);
INSERT INTO originals (s) VALUES
    (irwi_segment('(1,2)', '2024-05-01 08:00Z', '(3,4)', '2024-05-01 08:05Z')),
    (irwi_segment(point(0.1::float8 + 0.2, '-0'), '0044-03-15 12:00:00.000001Z BC',
                  point(5e-324, -1.7976931348623157e308), '1890-02-01 00:00Z')),
    (irwi_segment('(0,0)', '4714-11-24 00:00Z BC', '(0,0)', '294276-12-31 23:59:59.999999Z')),
    (E' srid=4326;[ point ( 1e2 +2 ) @ 2024-05-01T10:00+02 ,\r\n Point(3 4)@2024-05-01 08:00Z ] ');
INSERT INTO originals (r) VALUES
    (irwi_region(box '(-Infinity,0.30000000000000004),(1,Infinity)')),
    (irwi_region(circle '<(1,2),0.1>')),
    (irwi_region(polygon '(0,0),(4,0),(0,3)')),
    (irwi_region(polygon '(1,1)')),
    ('polygon ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))'),
    ('MULTIPOLYGON(((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1)),((-1 -1,-2 -1,-2 -2,-1 -1)))'),
    ('MULTIPOLYGON EMPTY');
INSERT INTO originals (w) VALUES
    (irwi_window()), (irwi_window(during => 'empty')), (irwi_window(during => '(,)')),
    (irwi_window(during => '[-infinity,infinity]')),
    (irwi_window(circle '<(1,2),3>', '(2024-02-01 00:00:00.5Z,2024-03-01Z]'));
INSERT INTO originals (p) VALUES
    (irwi_step()), (irwi_step(labels => '{}')), (irwi_step(within => '1 microsecond')),
    (irwi_step(labels => ARRAY['', 'NULL', 'a "b", {c}\', ' Fähre ', 'it''s'])),
    (irwi_step(box '(0,0),(1,1)', '[2024-02-01Z,)', '{bus}', '3 days -1.5 seconds')),
    (irwi_step(within => '100000000 days'));
INSERT INTO originals (t)
SELECT irwi_trajectory_agg(s, label) FROM (VALUES
    (move(0, 0, 0, 1, 0, 1), 'walk'), (move(1, 0, 1, 2, 0, 2), 'walk'),
    (move(2, 0, 2, 0, 0, 3), NULL), (move('-0', 0, 3, 3, 0, 4), NULL),
    (move(0.1, 0, 3.5, 3, 0, 3.5), 'a "b\'), (move(7, 7, 9, 7, 7, 9), '')) v (s, label);
INSERT INTO originals (t) VALUES ('{}');
INSERT INTO originals (r) VALUES
    ('point (0.1 -0)'), ('MULTIPOINT(1 2, 3 4)'), ('MULTIPOINT((1 2),EMPTY,(1 2))'),
    ('MULTIPOINT(1 2)'), ('MULTIPOINT EMPTY'), ('SRID=4326;LINESTRING(0 0,1 1,0 0)'),
    ('MULTILINESTRING((0 0,1 1),EMPTY,(2 2,2 2,3 5e-324))'), ('LINESTRING EMPTY'),
    (irwi_near(point(0.1::float8 + 0.2, 60), 1 / 3::float8)), ('near(-180 -90, 0)'),
    (irwi_near('(1000,2000)', 5, planar => true)),
    (irwi_bbox(-10, 40, 10.1, 50)), (irwi_bbox(170, -20, -170.1, -10));
INSERT INTO originals (p) VALUES (irwi_step(irwi_near('(10,60)', 500), labels => '{bus}'));
INSERT INTO originals (r)
SELECT irwi_near(t, 1 / 3::float8, planar => irwi_num_units(t) = 0) FROM originals WHERE t IS NOT NULL ORDER BY n;
INSERT INTO originals (p)
SELECT irwi_step(irwi_near('{[POINT(180 -90)@0044-03-15 12:00Z BC]}', 0),
                 outside => ' circle ( {[POINT(1e300 2)@2024-05-01T10:00+02]} , 5 )',
                 during => '[2024-02-01Z,)');
SELECT concat(s, r, w, p, t) FROM originals ORDER BY n;

CREATE TABLE copies (LIKE originals);
CREATE FUNCTION bytes(o originals) RETURNS bytea
RETURN coalesce(irwi_segment_send(o.s), irwi_region_send(o.r), irwi_window_send(o.w),
                irwi_step_send(o.p), irwi_trajectory_send(o.t));
CREATE VIEW comparison AS
SELECT count(*) || ' copies, ' ||
       count(*) FILTER (WHERE bytes(o) IS DISTINCT FROM bytes(ROW(c.*)::originals)
                           OR o::text <> c::text) || ' differ'
FROM originals o JOIN copies c USING (n);

-- Written under one set of odd settings and read under another.
SET DateStyle = 'SQL, DMY';
SET TimeZone = 'Asia/Kolkata';
SET IntervalStyle = 'sql_standard';
SET extra_float_digits = -15;
\copy originals TO 'results/forms.data'
SET DateStyle = 'Postgres, MDY';
SET TimeZone = 'America/St_Johns';
SET IntervalStyle = 'iso_8601';
\copy copies FROM 'results/forms.data'
TABLE comparison;

TRUNCATE copies;
\copy originals TO 'results/forms.data' (FORMAT binary)
\copy copies FROM 'results/forms.data' (FORMAT binary)
TABLE comparison;

-- Clients depend on the binary forms, so they never change.
SELECT encode(bytes(o), 'hex') FROM originals o WHERE n IN (1, 6, 7, 16, 21, 26, 31, 33, 41) ORDER BY n;

-- Values large enough to be compressed or stored out of line.
TRUNCATE originals, copies;
INSERT INTO originals (r) SELECT polygon(5000, circle '<(0,0),1>');
INSERT INTO originals (w) SELECT irwi_window(r) FROM originals;
INSERT INTO originals (p)
SELECT irwi_step(labels => array_agg('label ' || i)) FROM generate_series(1, 5000) i;
INSERT INTO originals (t)
SELECT irwi_trajectory_agg(point(sin(i), sqrt(i)), second(i * 1.000001), 'label ' || i / 7)
FROM generate_series(1, 5000) i;
INSERT INTO originals (r) SELECT irwi_near(t, 5) FROM originals WHERE t IS NOT NULL;
INSERT INTO copies SELECT (o::text::originals).* FROM originals o;
\copy originals TO 'results/forms.data' (FORMAT binary)
\copy copies FROM 'results/forms.data' (FORMAT binary)
TABLE comparison;
\i test/sql/end.sql
