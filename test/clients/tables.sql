-- A city's trips, as units and as whole trajectories.
CREATE EXTENSION irwi;
\ir ../sql/city.sql
CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id);

CREATE TABLE trips AS
SELECT trajectory_id AS id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY 1;
CREATE INDEX ON trips USING irwi (trip);
ANALYZE trips;
