-- Raises a warning as an error if a value is being stored, and is otherwise NULL.
-- It is volatile so that the planner does not call it for a branch that is not taken.
CREATE FUNCTION sproc_warn(storing boolean, number integer, message text) RETURNS text
LANGUAGE plpgsql VOLATILE STRICT AS $body$
BEGIN
	IF storing THEN
		RAISE data_exception USING MESSAGE = 'sproc:' || number || ':' || left(message, 400);
	END IF;
	RETURN NULL;
END $body$;
