\set ECHO none
-- Offers :bytes to the binary input of :type, and prints the value or SQLSTATE.
CREATE TABLE sent AS SELECT :'bytes'::bytea;
CREATE TABLE received (value :type);
\copy sent TO 'results/receive.data' (FORMAT binary)
\set VERBOSITY sqlstate
\copy received FROM 'results/receive.data' (FORMAT binary)
\set VERBOSITY terse
TABLE received;
DROP TABLE sent, received;
\set ECHO all
