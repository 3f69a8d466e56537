-- Unlogged, so that the pages carry no position in any server's WAL.
CREATE UNLOGGED TABLE units (id bigint, segment irwi_segment, label text);
CREATE UNLOGGED TABLE trips (id bigint, trip irwi_trajectory);
CREATE UNLOGGED TABLE queries (id bigint, region irwi_region, "window" irwi_window, step irwi_step);
CREATE INDEX units_irwi ON units USING irwi (segment, label, id) WITH (fanout = 32, lambda = 2);
CREATE INDEX trips_irwi ON trips USING irwi (trip) WITH (id_sets = bloom, lambda = 2);
