-- Binary input refuses what text input would, and what is cut short or runs over.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION patch(good bytea, at integer, hex text) RETURNS bytea
RETURN overlay(good PLACING decode(hex, 'hex') FROM at + 1);

\set type irwi_segment
SELECT irwi_segment_send(move(1, 2, 0, 3, 4, 1)) AS good \gset
-- Unchanged.
SELECT :'good' AS bytes \gset
\i test/sql/receive.sql
-- Cut short.
SELECT substr(:'good'::bytea, 1, 47) AS bytes \gset
\i test/sql/receive.sql
-- Too long.
SELECT patch(:'good', 48, '00') AS bytes \gset
\i test/sql/receive.sql
-- NaN.
SELECT patch(:'good', 0, '7ff8') AS bytes \gset
\i test/sql/receive.sql
-- Ends before it starts.
SELECT patch(:'good', 16, '01') AS bytes \gset
\i test/sql/receive.sql
-- Beyond the range of timestamptz.
SELECT patch(:'good', 40, '7fffffffffffff') AS bytes \gset
\i test/sql/receive.sql

\set type irwi_region
SELECT irwi_region_send('POLYGON((0 0,1 0,1 1,0 0))') AS good \gset
-- An unknown format.
SELECT patch(:'good', 0, '09') AS bytes \gset
\i test/sql/receive.sql
-- An unknown kind.
SELECT patch(:'good', 1, '09') AS bytes \gset
\i test/sql/receive.sql
-- More rings than bytes.
SELECT patch(:'good', 2, '7f') AS bytes \gset
\i test/sql/receive.sql
-- A hole in nothing.
SELECT patch(:'good', 6, '01') AS bytes \gset
\i test/sql/receive.sql
-- Not closed.
SELECT patch(:'good', 11, '40') AS bytes \gset
\i test/sql/receive.sql
-- A latitude of 128.
SELECT patch(irwi_region_send('NEAR(0 0,1)'), 10, '4060') AS bytes \gset
\i test/sql/receive.sql
-- A line of one point.
SELECT patch(irwi_region_send('LINESTRING(0 0,1 1)'), 9, '01') AS bytes \gset
\i test/sql/receive.sql
-- More points than there are.
SELECT patch(irwi_region_send('POINT(0 0)'), 5, '02') AS bytes \gset
\i test/sql/receive.sql

\set type irwi_step
SELECT irwi_step_send(irwi_step(labels => '{bus}', within => '1 s')) AS good \gset
-- Unknown parts.
SELECT patch(:'good', 1, 'ff') AS bytes \gset
\i test/sql/receive.sql
-- A negative number of labels.
SELECT patch(:'good', 2, 'ff') AS bytes \gset
\i test/sql/receive.sql
-- A label that is not text.
SELECT patch(:'good', 10, '00') AS bytes \gset
\i test/sql/receive.sql
-- A negative wait.
SELECT patch(:'good', 13, 'ff') AS bytes \gset
\i test/sql/receive.sql
\set type irwi_window
-- A window has no labels.
SELECT :'good' AS bytes \gset
\i test/sql/receive.sql

\set type irwi_trajectory
SELECT irwi_trajectory_send(irwi_trajectory_agg(move(1, 2, 0, 3, 4, 1), 'bus')) AS good \gset
-- More units than bytes.
SELECT patch(:'good', 12, '01') AS bytes \gset
\i test/sql/receive.sql
-- A label that it does not list.
SELECT patch(:'good', 67, '07') AS bytes \gset
\i test/sql/receive.sql
\i test/sql/end.sql
