-- The same statements now leave bare children, and retired pages.
\i test/formats/1/rows.sql
