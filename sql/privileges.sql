-- The functions show and do only what the caller could see and do without them.
\i test/sql/begin.sql
\i test/sql/town.sql
CREATE ROLE regress_irwi_user;
ALTER TABLE units ADD secret text;

CREATE FUNCTION rights(index text DEFAULT 'units_irwi') RETURNS TABLE (outcome text, calls text)
SET role = regress_irwi_user
BEGIN ATOMIC
    SELECT outcome(format('SELECT irwi_' || call, index), worded => false),
           string_agg(split_part(call, '(', 1), ' ' ORDER BY n)
    FROM unnest(ARRAY['sequential_query(%L, irwi_step())', 'sequential_units(%L, irwi_step())',
                      'explain(%L, irwi_step())', 'trace(%L, irwi_step())', 'check(%L, true)',
                      'stats(%L)', 'levels(%L)', 'nodes(%L)', 'postings(%L, 1)', 'flush(%L)',
                      'reorganize(%L)']) WITH ORDINALITY c (call, n)
    GROUP BY 1 ORDER BY min(n);
END;
\pset tuples_only on
\pset format unaligned

SELECT * FROM rights();
GRANT INSERT, UPDATE, DELETE ON units TO regress_irwi_user;
GRANT SELECT (segment, trajectory_id, secret) ON units TO regress_irwi_user;
SELECT * FROM rights();
REVOKE ALL ON units FROM regress_irwi_user;
GRANT SELECT (segment, trajectory_id, label) ON units TO regress_irwi_user;
SELECT * FROM rights();

-- A predicate or an expression tells of its columns too.
CREATE INDEX partial ON units USING irwi (segment, label, trajectory_id) WHERE secret = 'yes';
CREATE INDEX computed ON units USING irwi (segment, lower(secret), trajectory_id);
SELECT * FROM rights('partial') UNION ALL SELECT * FROM rights('computed');
DROP INDEX partial, computed;

-- Under row-level security, searches see the permitted rows and nothing shows the pages.
ALTER TABLE units ENABLE ROW LEVEL SECURITY;
CREATE POLICY no_taxis ON units USING (label <> 'taxi');
SELECT * FROM rights();
GRANT SELECT ON units TO regress_irwi_user;
SELECT * FROM rights();
SET ROLE regress_irwi_user;
SELECT matches('units', irwi_step(:home), irwi_step(:work));
SET row_security = off;
SELECT outcome($$SELECT matches('units', irwi_step())$$, worded => false);
RESET row_security;
RESET ROLE;

-- The owner is exempt unless forced.
ALTER TABLE units OWNER TO regress_irwi_user;
SELECT * FROM rights();
ALTER TABLE units FORCE ROW LEVEL SECURITY;
SELECT * FROM rights();

-- As in SELECT, the rights and policies of the table that is named are the ones that count.
CREATE TABLE parent (LIKE units INCLUDING INDEXES) PARTITION BY LIST (label);
CREATE TABLE part PARTITION OF parent DEFAULT;
INSERT INTO parent TABLE units;
ALTER TABLE part ENABLE ROW LEVEL SECURITY;
GRANT SELECT ON parent TO regress_irwi_user;
SET ROLE regress_irwi_user;
SELECT matches('parent', irwi_step(labels => '{taxi}'));
SELECT outcome($$SELECT matches('part', irwi_step())$$, worded => false);
SELECT outcome('SET irwi.debug_fail_after = 1', worded => false);
RESET ROLE;

DROP OWNED BY regress_irwi_user;
DROP ROLE regress_irwi_user;
\i test/sql/end.sql
