\i test/formats/1/tables.sql
CREATE UNLOGGED TABLE names (id text, segment irwi_segment, label text);
CREATE UNLOGGED TABLE patterns (region irwi_region, step irwi_step);
CREATE INDEX names_irwi ON names USING irwi (segment, label, id) WITH (fanout = 32, lambda = 4);
