-- The indexes that inspector.js looks at.
CREATE EXTENSION irwi;
\ir ../sql/city.sql
CREATE INDEX city ON units USING irwi (segment, label, trajectory_id);

-- Over 10,000 leaves in a flat tree, and more in a tall one than a page has room for.
CREATE INDEX flat ON units USING irwi (segment, label, trajectory_id)
    WITH (fanout = 100, fillfactor = 30);
CREATE INDEX tall ON units USING irwi (segment, label, (trajectory_id::int8 << 50))
    WITH (fanout = 4);

-- Long labels, of which every character needs escaping in the page.
CREATE TABLE streets AS
SELECT trajectory_id, segment, row_number() OVER () || repeat('<', 120) AS label
FROM (SELECT * FROM units LIMIT 100000) some_units;
CREATE INDEX many_labels ON streets USING irwi (segment, label, trajectory_id) WITH (fanout = 64);

CREATE TABLE odd (segment irwi_segment, label text, id int);
CREATE INDEX empty ON odd USING irwi (segment, label, id) WHERE id < 0;
INSERT INTO odd
SELECT irwi_segment(point(1, 1), '2024-05-01', point(1, 1), '2024-05-01'), label, 1
FROM unnest(ARRAY['</script><script>document.title = "ran"</script>', '<!--<script>', 'Total', NULL,
                  '<img src=x onerror="document.title = `ran`">', '&amp; "\ $& @DATA@']) label;
INSERT INTO odd VALUES
    (irwi_segment(point(-1e308, 0), '4000-01-01 BC', point(1e308, 1), '294000-01-01'), 'far', 2),
    (NULL, 'nowhere', 3);
CREATE INDEX "<b>markup" ON odd USING irwi (segment, label, id) WHERE id = 1;
CREATE INDEX far ON odd USING irwi (segment, label, id) WITH (id_sets = bloom) WHERE id > 1;

CREATE TABLE feed (trip irwi_trajectory);
CREATE INDEX buffered ON feed USING irwi (trip) WITH (buffered = on);
INSERT INTO feed
SELECT irwi_trajectory_agg(segment, label) FROM units WHERE trajectory_id = 1;
