-- What the clients of a mixed load do. Each changes only its own trajectories, so no two wait for
-- one row, and any deadlock is the index's fault.

CREATE TABLE subjects (name text, ids integer, length integer);
CREATE SEQUENCE clock;

CREATE FUNCTION add_subject(name text, kind text, options text, ids integer, length integer)
    RETURNS void
BEGIN ATOMIC
    SELECT create_table(name, kind);
    SELECT fill(name::regclass, 0, ids / 2, length);
    SELECT create_index(name::regclass, options);
    INSERT INTO subjects VALUES (name, ids, length);
END;

CREATE FUNCTION random_subject() RETURNS subjects
RETURN (SELECT s FROM subjects s ORDER BY random() LIMIT 1);

CREATE FUNCTION change_trajectory(s subjects, client integer, clients integer) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    t regclass := s.name;
    id bigint := pick(s.ids / clients) * clients + client;
    now bigint := nextval('clock') / 8;
    dice float8 := random();
BEGIN
    IF dice < 0.7 THEN
        EXECUTE format('DELETE FROM %s WHERE trajectory_id = $1', t) USING id;
        PERFORM fill(t, id, id, 1 + pick(2 * s.length)::integer, now);
    ELSIF dice < 0.8 THEN
        EXECUTE format('UPDATE %s SET note = $2 WHERE trajectory_id = $1', t) USING id, now;
    ELSIF dice < 0.995 THEN
        EXECUTE format('UPDATE %s SET %s WHERE trajectory_id = $1', t,
                       CASE WHEN holds_trips(t)
                           THEN 'trip = (SELECT irwi_trajectory_agg(segment, label)
                                         FROM walk($1, $2, $3))'
                           ELSE $q$label = CASE label WHEN 'bus' THEN 'walk' ELSE 'bus' END$q$ END)
        USING id, now, s.length;
    ELSE
        EXECUTE format('DELETE FROM %s WHERE trajectory_id %% $1 = $2', t) USING clients, client;
    END IF;
END $$;

-- Runs a statement, and rolls it back if it gets as far as that many WAL records of an index.
-- Returns whether it came to its end. With 0 it always does.
CREATE FUNCTION attempt(statement text, records bigint) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('irwi.debug_fail_after', records::text, true);
    EXECUTE statement;
    PERFORM set_config('irwi.debug_fail_after', '0', true);
    RETURN true;
EXCEPTION WHEN query_canceled THEN
    IF SQLERRM NOT LIKE 'irwi.debug_fail_after%' THEN
        RAISE;
    END IF;
    RETURN false;
END $$;

CREATE FUNCTION write_some(client integer, clients integer) RETURNS boolean
RETURN attempt(format('SELECT change_trajectory(%L, %s, %s) FROM generate_series(1, 3)',
                      random_subject(), client, clients),
               CASE WHEN random() < 0.1 THEN 1 + pick(60) ELSE 0 END);

CREATE FUNCTION maintain(task text) RETURNS boolean
RETURN attempt(format('SELECT %I(%L)', task, index_of((random_subject()).name::regclass)),
               CASE WHEN random() < 0.2 THEN 1 + pick(200) ELSE 0 END);

CREATE FUNCTION inspect(t regclass) RETURNS void
BEGIN ATOMIC
    SELECT irwi_check(t, heapallindexed => true), irwi_stats(t), irwi_levels(t), irwi_postings(t, 1),
           irwi_inspect_html(t, irwi_step(labels => '{walk}'), irwi_step())
    LIMIT 1;
END;
