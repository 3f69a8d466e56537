-- The inspection functions, against the table and against each other. Nothing here depends on the
-- tree's exact shape. A query for what is wrong must return no rows.
\pset format unaligned
SET timezone = UTC;
CREATE SCHEMA inspect;
SET search_path = inspect, public;

-- 60 trajectories of 20 units, in a row along x, each starting ten minutes after the last.
CREATE TABLE units AS
SELECT id, irwi_segment(point(10 * id + i, (7 * id + i) % 50), start + i * interval '1 min',
                        point(10 * id + i + 1, (7 * id + i + 1) % 50),
                        start + (i + 1) * interval '1 min') AS segment,
       CASE WHEN i < 8 THEN 'walk' WHEN i = 19 THEN NULL
            WHEN id % 3 = 0 THEN 'bus' ELSE 'bike' END AS label
FROM generate_series(1, 60) id, generate_series(0, 19) i,
     LATERAL (SELECT timestamptz '2024-05-01' + id * interval '10 min') s (start);
CREATE INDEX tree ON units USING irwi (segment, label, id) WITH (fanout = 8);

CREATE VIEW nodes AS SELECT * FROM irwi_nodes('tree');
CREATE VIEW postings AS
SELECT node, p.*,
       (SELECT range_agg(int8range(split_part(part, '..', 1)::int8,
                                   split_part(part, '..', -1)::int8, '[]'))
        FROM string_to_table(ids, ', ') part) AS id_set
FROM nodes, irwi_postings('tree', node) p;

-- irwi_nodes: one root, around everything
SELECT node, units, labels, box, period = tstzrange(min, max, '[]') AS period
FROM nodes, (SELECT min(irwi_start_time(segment)), max(irwi_end_time(segment)) FROM units) u
WHERE parent IS NULL;

-- each inner node is the sum of its children
SELECT p.node FROM nodes p LEFT JOIN nodes c ON c.parent = p.node WHERE p.level > 0
GROUP BY p.node, p.entries, p.units, p.fill
HAVING (count(c), sum(c.units), count(c) / 8::float8, true) IS DISTINCT FROM
       (p.entries, p.units, p.fill, bool_and(c.level = p.level - 1 AND p.box @> c.box
                                             AND p.period @> c.period));

-- every unit is in some leaf's box, and with this fanout a leaf's fill is by units
SELECT * FROM units WHERE NOT EXISTS (
    SELECT FROM nodes WHERE level = 0 AND period @> irwi_period(segment)
                        AND box @> box(irwi_start_point(segment), irwi_end_point(segment)));
SELECT node FROM nodes WHERE level = 0 AND (fill <> units / 8.0 OR overlap IS NOT NULL);

-- irwi_postings: the root's against the table
SELECT label, is_total, sum(count) FROM postings WHERE node = 1 GROUP BY 1, 2 ORDER BY 1, 2;
SELECT label, count(*) FROM units GROUP BY 1 ORDER BY 1;

-- on every level, each unit has a posting with its label and its id
SELECT level, u.* FROM units u, (SELECT DISTINCT level FROM nodes WHERE level > 0) l
EXCEPT
SELECT level, u.* FROM postings p JOIN nodes USING (node)
JOIN units u ON NOT is_total AND p.label IS NOT DISTINCT FROM u.label AND id_set @> id::int8;

-- a child's postings count its units and its labels
SELECT child FROM postings p JOIN nodes c ON c.node = p.child GROUP BY child, units, labels
HAVING (sum(count) FILTER (WHERE is_total), sum(count) FILTER (WHERE NOT is_total), count(label))
       IS DISTINCT FROM (units, units, labels);

-- a leaf has none, and other pages are no nodes
SELECT * FROM irwi_postings('tree', (SELECT min(node) FROM nodes WHERE level = 0));
SELECT * FROM irwi_postings('tree', 0);
SELECT * FROM irwi_postings('tree', -1);
SELECT * FROM irwi_postings('tree', 4294967297);

-- Overlap d: the children's faces cut space into cells, and the covered cells make up the union.
CREATE TABLE extents AS
SELECT parent, numrange((box[1])[0]::numeric, (box[0])[0]::numeric) AS x,
       numrange((box[1])[1]::numeric, (box[0])[1]::numeric) AS y,
       numrange(extract(epoch FROM lower(period)), extract(epoch FROM upper(period))) AS t
FROM nodes WHERE parent IS NOT NULL;
CREATE FUNCTION size(r numrange) RETURNS numeric RETURN upper(r) - lower(r);
CREATE FUNCTION slices(ranges numrange[]) RETURNS SETOF numrange
BEGIN ATOMIC
    SELECT numrange(face, next)
    FROM (SELECT face, lead(face) OVER (ORDER BY face) AS next
          FROM unnest(ranges) r, unnest(ARRAY[lower(r), upper(r)]) face) faces
    WHERE face < next;
END;
CREATE TABLE measures AS
SELECT parent AS node,
       (SELECT sum(size(a) * size(b) * size(c))
        FROM (SELECT DISTINCT a, b, c
              FROM unnest(xs, ys, ts) child (x, y, t), slices(xs) a, slices(ys) b, slices(ts) c
              WHERE x @> a AND y @> b AND t @> c) cells) / volumes AS d
FROM (SELECT parent, array_agg(x) AS xs, array_agg(y) AS ys, array_agg(t) AS ts,
             sum(size(x) * size(y) * size(t)) AS volumes
      FROM extents GROUP BY parent) families;
SELECT max(abs(overlap - d)) < 1e-9 AS agree, count(overlap) = count(*) AS all_measured,
       min(d) < 0.95 AS some_overlap
FROM measures JOIN nodes USING (node);

-- irwi_levels
SELECT level, count(*), round(avg(entries), 6), round(avg(labels), 6), round(avg(fill)::numeric, 6),
       round(avg(d), 6)
FROM nodes LEFT JOIN measures USING (node) GROUP BY level
EXCEPT
SELECT level, nodes, round(entries_per_node::numeric, 6), round(labels_per_node::numeric, 6),
       round(fill::numeric, 6), round(overlap::numeric, 6)
FROM irwi_levels('tree');

-- irwi_stats
SELECT units, labels, buffered_units, format,
       height = (SELECT count(*) FROM irwi_levels('tree')) AS height,
       abs(fill - (SELECT avg(fill) FROM nodes WHERE level = 0)) < 1e-9 AS fill,
       leaf_bytes = (SELECT count(*) * 8192 FROM nodes WHERE level = 0) AS leaves,
       inner_bytes = (SELECT count(*) * 8192 FROM nodes WHERE level > 0) AS inner,
       leaf_bytes + inner_bytes + inverted_index_bytes + free_bytes + dictionary_bytes
           + buffer_bytes = pg_relation_size('tree') AS all_bytes
FROM irwi_stats('tree');

-- irwi_trace
CREATE TABLE steps (step int, region box, name text);
INSERT INTO steps VALUES (1, '(200,0),(400,50)', 'walk'), (2, '(0,0),(330,50)', 'bus');
CREATE FUNCTION query() RETURNS irwi_step[]
    RETURN (SELECT array_agg(irwi_step(region, labels => ARRAY[name]) ORDER BY step) FROM steps);
CREATE TABLE trace AS SELECT * FROM irwi_trace('tree', VARIADIC query());
SELECT DISTINCT verdict FROM trace ORDER BY 1;

-- the reasons are true, and only the children of a node that was kept are judged
SELECT node, step, verdict FROM trace t JOIN nodes n USING (node) JOIN steps s USING (step)
WHERE (verdict = 'box') = (box && region)
   OR verdict IN ('kept', 'label') AND (verdict = 'kept') <>
      ((node, name) IN (SELECT child, label FROM postings WHERE label IS NOT NULL))
   OR parent <> 1 AND (parent, step) NOT IN (SELECT node, step FROM trace WHERE verdict = 'kept');

-- where a trajectory is when it first meets a step, a leaf was kept
SELECT count(DISTINCT id) AS matches, bool_and(EXISTS (
    SELECT FROM trace t JOIN nodes n USING (node)
    WHERE t.step = m.step AND verdict = 'kept' AND level = 0 AND period @> time
      AND box @> irwi_position(segment, time))) AS kept
FROM irwi_sequential_query('tree', VARIADIC query()),
     unnest(matched_at) WITH ORDINALITY m (time, step), units
WHERE id = trajectory_id AND irwi_period(segment) @> time;

-- irwi_explain counts the same verdicts
SELECT level + 1, step, verdict, count(*) FROM trace JOIN nodes USING (node) GROUP BY 1, 2, 3
EXCEPT
SELECT level, step, v.* FROM irwi_explain('tree', VARIADIC query()),
     unnest('{kept,box,label,time,id}'::text[],
            ARRAY[entries_kept, pruned_by_box, pruned_by_label, pruned_by_time, pruned_by_id]) v;

-- irwi_inspect_html: its data are those of the functions above
CREATE FUNCTION data_of(page text) RETURNS jsonb
    RETURN split_part(split_part(page, 'type="application/json">', 2), '</script>', 1)::jsonb;
CREATE TABLE page AS SELECT data_of(irwi_inspect_html('tree', VARIADIC query())) AS data;
CREATE VIEW shown AS
SELECT (node->0)::int8 AS parent, (node->1)::int - 1 AS level, (child->0)::int8 AS node,
       (child->3)::int8 AS units, child->>2 AS verdicts, number::int - 1 AS number,
       slot - 1 AS slot,
       box(point((child->1->0)::float8, (child->1->1)::float8),
           point((child->1->3)::float8, (child->1->4)::float8)),
       timestamptz '2000-01-01' + (child->1->2)::int8 * interval '1 us' AS start
FROM page, jsonb_array_elements(data->'nodes') WITH ORDINALITY n (node, number),
     jsonb_array_elements(node->3) WITH ORDINALITY c (child, slot);

SELECT node FROM shown s FULL JOIN nodes n USING (node)
WHERE node <> 1 AND (s.parent, s.level, s.units, s.box::text, s.start) IS DISTINCT FROM
                    (n.parent, n.level, n.units, n.box::text, lower(n.period));
SELECT node, step FROM (shown CROSS JOIN steps) FULL JOIN trace USING (node, step)
WHERE substr(rpad(verdicts, 2, '-'), step, 1) IS DISTINCT FROM coalesce(left(verdict, 1), '-');
SELECT parent, data->'names'->>(list->>0), list->>0 = '0', node, (posting->1)::int8
FROM page, shown, jsonb_array_elements(data->'invertedIndexes'->number->0) list,
     jsonb_array_elements(list - 0) posting
WHERE (posting->0)::int = slot
EXCEPT ALL
SELECT node, label, is_total, child, count FROM postings;
SELECT sum(jsonb_array_length(list) - 1) = (SELECT count(*) FROM postings) AS all_postings
FROM page, jsonb_path_query(data, 'strict $.invertedIndexes[*][0][*]') list;

-- with no steps, with a table's name, and with bad arguments
SELECT data->'name', data->'steps' FROM data_of(irwi_inspect_html('units')) data;
SELECT irwi_inspect_html(NULL) IS NULL;
SELECT irwi_inspect_html('tree', irwi_step(), NULL);
SELECT irwi_inspect_html('steps');

-- An empty index
CREATE INDEX empty ON units USING irwi (segment, label, id) WHERE id < 0;
SELECT node, parent, units, labels, box, period, overlap FROM irwi_nodes('empty') WHERE node = 1;
SELECT units, labels, fill FROM irwi_stats('empty');
SELECT data_of(irwi_inspect_html('empty', irwi_step()))->'names';

-- The page is only for those who may read every row.
CREATE ROLE regress_irwi_inspector;
GRANT USAGE ON SCHEMA inspect TO regress_irwi_inspector;
GRANT SELECT (segment, id) ON units TO regress_irwi_inspector;
SET ROLE regress_irwi_inspector;
SELECT irwi_inspect_html('tree');
RESET ROLE;
GRANT SELECT (label) ON units TO regress_irwi_inspector;
SET ROLE regress_irwi_inspector;
SELECT left(irwi_inspect_html('tree'), 15);
RESET ROLE;
ALTER TABLE units ENABLE ROW LEVEL SECURITY;
SET ROLE regress_irwi_inspector;
SELECT irwi_inspect_html('tree');
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA inspect CASCADE;
DROP ROLE regress_irwi_inspector;
