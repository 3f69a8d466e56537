-- Every object of the extension has a comment. Array types are made along with their elements.
CREATE TEMP VIEW members AS
SELECT member.classid, pg_describe_object(member.classid, member.objid, 0) AS object, description
FROM pg_depend member
JOIN pg_extension extension
  ON (member.refclassid, member.refobjid) = (extension.tableoid, extension.oid)
LEFT JOIN pg_description comment
  ON (comment.classoid, comment.objoid, comment.objsubid) = (member.classid, member.objid, 0)
WHERE extname = 'irwi' AND deptype = 'e'
  AND (member.classid, member.objid) NOT IN (SELECT tableoid, typarray FROM pg_type);

SELECT classid::regclass::text COLLATE "C" AS catalog FROM members GROUP BY 1 ORDER BY 1;
SELECT object FROM members WHERE description IS NULL;

-- One without a comment would be noticed.
BEGIN;
COMMENT ON FUNCTION irwi_stats(regclass) IS NULL;
SELECT object FROM members WHERE description IS NULL;
ROLLBACK;
