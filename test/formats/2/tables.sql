\i test/formats/1/tables.sql
