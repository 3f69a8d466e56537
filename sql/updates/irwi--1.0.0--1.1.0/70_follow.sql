-- A table of units that is kept in step with a table of fixes

CREATE FUNCTION irwi_follow(fixes regclass, units text, id text, at text, lon text, lat text,
                            label text DEFAULT NULL, max_gap interval DEFAULT NULL)
    RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION irwi_follow(regclass, text, text, text, text, text, text, interval)
    IS 'creates a table of units, and keeps it in step with a table of fixes';

CREATE FUNCTION irwi_unfollow(fixes regclass) RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION irwi_unfollow(regclass) IS 'ends irwi_follow, and leaves the units as they are';

CREATE FUNCTION irwi_follow_trigger() RETURNS trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION irwi_follow_trigger() IS 'part of irwi_follow';

-- Half of each page is kept free, so that a batch can update all its rows in place.
CREATE UNLOGGED TABLE irwi_follow_locks (
    fixes oid,
    id bigint,
    writer xid8 NOT NULL,
    PRIMARY KEY (fixes, id)
) WITH (fillfactor = 45);
COMMENT ON TABLE irwi_follow_locks IS 'part of irwi_follow: makes the writers of one id take turns';
COMMENT ON TYPE irwi_follow_locks IS 'part of irwi_follow';

CREATE FUNCTION irwi_follow_event() RETURNS event_trigger
    AS 'MODULE_PATHNAME' LANGUAGE C;
COMMENT ON FUNCTION irwi_follow_event() IS 'part of irwi_follow';

CREATE EVENT TRIGGER irwi_follow_start ON ddl_command_start
    WHEN TAG IN ('DROP TABLE', 'DROP SCHEMA', 'DROP OWNED')
    EXECUTE FUNCTION irwi_follow_event();
COMMENT ON EVENT TRIGGER irwi_follow_start IS 'part of irwi_follow: reads partitions before a drop';

CREATE EVENT TRIGGER irwi_follow_drop ON sql_drop
    WHEN TAG IN ('DROP TABLE', 'DROP SCHEMA', 'DROP OWNED', 'DROP TYPE', 'DROP DOMAIN',
                 'ALTER TABLE')
    EXECUTE FUNCTION irwi_follow_event();
COMMENT ON EVENT TRIGGER irwi_follow_drop IS 'part of irwi_follow: tidies up after a drop';

CREATE EVENT TRIGGER irwi_follow_end ON ddl_command_end
    WHEN TAG IN ('CREATE TABLE', 'CREATE FOREIGN TABLE', 'CREATE SCHEMA', 'CREATE TRIGGER',
                 'ALTER TABLE', 'ALTER FOREIGN TABLE')
    EXECUTE FUNCTION irwi_follow_event();
COMMENT ON EVENT TRIGGER irwi_follow_end IS 'part of irwi_follow: sees partitions come and go';

ALTER EVENT TRIGGER irwi_follow_start ENABLE ALWAYS;
ALTER EVENT TRIGGER irwi_follow_drop ENABLE ALWAYS;
ALTER EVENT TRIGGER irwi_follow_end ENABLE ALWAYS;
