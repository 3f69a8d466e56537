\set ECHO none
-- Four trips along a street, from home at x = 0 past the stop at 10 to work at 50.
CREATE TABLE units (trajectory_id bigint, segment irwi_segment, label text);
INSERT INTO units VALUES
    (1, move(0, 0, 0, 10, 0, 100), 'walk'), (1, move(10, 0, 100, 50, 0, 140), 'bus'),
    (2, move(50, 0, 0, 10, 0, 40), 'bus'), (2, move(10, 0, 40, 0, 0, 140), 'walk'),
    (3, move(0, 0, 0, 50, 0, 500), 'walk'),
    (4, move(0, 0, 0, 10, 0, 100), 'walk'), (4, move(10, 0, 700, 50, 0, 740), 'taxi');
CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id);

\set home 'box ''(-1,-1),(1,1)'''
\set work 'box ''(49,-1),(51,1)'''

CREATE FUNCTION matches(index regclass, VARIADIC steps irwi_step[]) RETURNS text
RETURN (SELECT coalesce(string_agg(trajectory_id || ' at ' || seconds(matched_at)::text, ', '),
                        'none')
        FROM irwi_sequential_query(index, VARIADIC steps));
\set ECHO all
