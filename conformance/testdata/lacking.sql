# MySQL's own functions that sproc lacks are left to a MySQL server, and refused elsewhere.
#! refused postgres sqlite
CREATE FUNCTION title(doc TEXT) RETURNS TEXT RETURN EXTRACTVALUE(doc, '/title');

#! refused postgres sqlite
SELECT ST_ASTEXT(ST_GEOMFROMTEXT('POINT(1 2)')) AS p;
-- p
-- POINT(1 2)
