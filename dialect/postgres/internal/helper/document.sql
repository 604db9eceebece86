-- The JSON of Oracle's MySQL. Its functions are MariaDB's helpers wherever those agree,
-- given a normalised document and a literal path. These are the rest.

-- Valid text with its numbers as MySQL prints them. Any other is an error with a number.
CREATE FUNCTION sproc_document(doc text, number integer) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT SET extra_float_digits = 1 AS $body$
BEGIN
	PERFORM doc::jsonb;
	IF doc !~ '[0-9][.eE]|[0-9]{19}|-0' THEN
		RETURN doc;
	END IF;
	RETURN (SELECT string_agg(CASE
			WHEN token !~ '^-?[0-9]' THEN token
			WHEN token !~ '[.eE]' AND token::numeric BETWEEN -9223372036854775808 AND 18446744073709551615 THEN token::numeric::text
			WHEN token::float8 = 0 THEN token::float8 || '.0'
			WHEN abs(token::float8) < 1e-15 OR abs(token::float8) >= 1e15 AND token::float8 = trunc(token::float8)
				THEN replace(token::float8::text, 'e+', 'e')
			ELSE token::float8::text::numeric || CASE WHEN token::float8 = trunc(token::float8) THEN '.0' ELSE '' END
		END, '' ORDER BY n)
		FROM regexp_matches(doc, $re$"(?:[^"\\]|\\.)*"|-?[0-9][0-9.eE+-]*|[^"0-9-]+$re$, 'g') WITH ORDINALITY matches (m, n), unnest(m) token);
EXCEPTION WHEN invalid_text_representation OR numeric_value_out_of_range THEN
	IF number = 0 THEN
		RETURN NULL;
	END IF;
	RAISE data_exception USING MESSAGE = 'sproc:' || number || ':Invalid JSON text';
END $body$;

-- The text that MySQL prints for a document. The numbers that jsonb has no form for pass
-- through it as strings, with a mark that the document cannot have.
CREATE FUNCTION sproc_document_text(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT regexp_replace(string_agg(CASE WHEN token ~ '^-?[0-9.]+[eE]|^-0[.]0$' THEN '"' || md5(doc) || sproc_document(token, 0) || '"' ELSE token END,
		'' ORDER BY n)::jsonb::text COLLATE "C", '"' || md5(doc) || '([^"]*)"', $re$\1$re$, 'g')
	FROM regexp_matches(doc COLLATE "C", $re$"(?:[^"\\]|\\.)*"|-?[0-9][0-9.eE+-]*|[^"0-9-]+$re$, 'g') WITH ORDINALITY matches (m, n), unnest(m) token);

CREATE FUNCTION sproc_document_type(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN json_typeof(doc::json) <> 'number' THEN upper(json_typeof(doc::json) COLLATE "C")
	WHEN doc ~ '[.][0-9]+0 *$' THEN 'DECIMAL' WHEN doc ~ '[.eE]' THEN 'DOUBLE'
	WHEN doc::numeric > 4294967295 THEN 'UNSIGNED INTEGER' ELSE 'INTEGER' END;

-- An error, for as long as there is a document to raise it about.
CREATE FUNCTION sproc_document_error(doc text, raises boolean, number integer, message text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN sproc_warn(raises, number, message);

-- The number, or whole number, that a document is. It is NULL if it is none.
CREATE FUNCTION sproc_document_number(doc text, whole boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE json_typeof(doc::json)
	WHEN 'boolean' THEN doc::boolean::integer
	WHEN 'number' THEN CASE WHEN NOT whole THEN doc::numeric
		WHEN sproc_document_type(doc) = 'DOUBLE' AND abs(doc::numeric) < 1e15 THEN round(doc::float8)::bigint ELSE round(doc::numeric) END
	WHEN 'string' THEN CASE WHEN sproc_json_contents(btrim(doc)) ~ CASE WHEN whole THEN '^ *[-+]?[0-9]+$'
		ELSE '^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]{1,3})?$' END THEN sproc_json_contents(btrim(doc))::numeric END
END;

-- The same, but with a warning, and what a string starts with or else 0, if it is none.
CREATE FUNCTION sproc_document_as_number(doc text, whole boolean, storing boolean) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(sproc_document_number(doc, whole), sproc_warn(storing, 3156, 'Invalid JSON value for CAST to a number')::numeric,
	CASE WHEN doc NOT LIKE '"%' THEN 0 WHEN whole THEN sproc_text_integer(sproc_json_contents(doc), false)
		ELSE sproc_text_number(sproc_json_contents(doc), 0, 0) END);

-- The text of the date that a document is, or NULL if it is none. One in an unusual form is refused.
CREATE FUNCTION sproc_document_date(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN doc !~ '^"[^a-zA-Z]*(T[^a-zA-Z]*)?"$' OR sproc_text_datetime(sproc_json_contents(doc), false, false) IS NULL THEN NULL
	WHEN doc ~ '^"([0-9]{8}|[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}([ T][0-9]{1,2}:[0-9]{1,2}(:[0-9]{1,2}([.][0-9]+)?)?)?)"$' THEN sproc_json_contents(doc)
	ELSE sproc_warn(true, 1235, 'sproc does not support the date ' || doc || ' in a JSON value of a definition') END;

CREATE FUNCTION sproc_number_within(n numeric, least_allowed numeric, most_allowed numeric) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN n BETWEEN least_allowed AND most_allowed THEN n END;

CREATE FUNCTION sproc_text_within(value text, characters bigint) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN length(rtrim(value)) <= characters THEN left(value, least(characters, 2147483647)::integer) END;

-- JSON_SCHEMA_VALID, for a schema that has only valid keywords of draft 4. Each question of
-- whether a value fits a schema adds those that it depends on to a list, whose answers are then
-- gathered from its end. A question of the kind 'all' needs all of those, and so on.
CREATE FUNCTION sproc_schema_valid(root jsonb, doc jsonb) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	schemas jsonb[] := ARRAY[root];
	docs jsonb[] := ARRAY[doc];
	kinds text[] := ARRAY['all'];
	parents integer[] := ARRAY[0];
	passed integer[] := ARRAY[0];
	failed integer[] := ARRAY[0];
	i integer := 0;
	s jsonb;
	kind text;
	size numeric;
	part record;
	fits boolean;
BEGIN
	WHILE i < cardinality(schemas) LOOP
		i := i + 1;
		s := schemas[i];
		doc := docs[i];
		IF i > 1000000 THEN
			RAISE data_exception USING MESSAGE = 'sproc:1235:sproc does not support so long a validation in a definition';
		ELSIF kinds[i] = 'all' AND s ? '$ref' THEN
			s := jsonb_build_object('allOf', jsonb_build_array(root #> string_to_array(substr(s ->> '$ref', 3), '/')));
		END IF;
		kind := jsonb_typeof(doc);
		size := CASE kind WHEN 'number' THEN doc::numeric WHEN 'string' THEN length(doc #>> '{}') WHEN 'array' THEN jsonb_array_length(doc)
			WHEN 'object' THEN (SELECT count(*) FROM jsonb_object_keys(doc)) END;
		IF kinds[i] = 'all' AND (s = 'false' OR s ? 'type' AND NOT (s -> 'type' ? kind OR s -> 'type' ? 'integer' AND kind = 'number' AND scale(size) = 0)
			OR s ? 'enum' AND NOT EXISTS (SELECT FROM jsonb_array_elements(s -> 'enum') e WHERE e = doc)
			OR CASE kind
				WHEN 'number' THEN size < (s -> 'minimum')::numeric OR size = (s -> 'minimum')::numeric AND s -> 'exclusiveMinimum' = 'true'
					OR size > (s -> 'maximum')::numeric OR size = (s -> 'maximum')::numeric AND s -> 'exclusiveMaximum' = 'true'
					OR size % (s -> 'multipleOf')::numeric <> 0
				WHEN 'string' THEN size < (s -> 'minLength')::numeric OR size > (s -> 'maxLength')::numeric
					OR (doc #>> '{}') COLLATE "C" !~ (s ->> 'pattern')
				WHEN 'array' THEN size < (s -> 'minItems')::numeric OR size > (s -> 'maxItems')::numeric
					OR s -> 'uniqueItems' = 'true' AND size > (SELECT count(DISTINCT e) FROM jsonb_array_elements(doc) e)
				WHEN 'object' THEN size < (s -> 'minProperties')::numeric OR size > (s -> 'maxProperties')::numeric
					OR NOT doc ?& ARRAY(SELECT jsonb_array_elements_text(s -> 'required'))
			END) THEN
			failed[i] := 1;
			CONTINUE;
		END IF;
		FOR part IN
			WITH members AS (SELECT * FROM jsonb_each(CASE kind WHEN 'object' THEN doc END) WHERE kinds[i] = 'all'),
			matches AS (
				SELECT key, s -> 'properties' -> key AS schema FROM members WHERE s -> 'properties' ? key
				UNION ALL SELECT m.key, p.value FROM members m JOIN jsonb_each(s -> 'patternProperties') p ON m.key COLLATE "C" ~ p.key)
			SELECT 'all' AS role, e AS schema, doc AS value FROM jsonb_array_elements(CASE kinds[i] WHEN 'all' THEN s -> 'allOf' ELSE s END) e
			UNION ALL SELECT k, CASE k WHEN 'not' THEN jsonb_build_array(s -> k) ELSE s -> k END, doc
				FROM unnest(ARRAY['anyOf', 'oneOf', 'not']) k WHERE kinds[i] = 'all' AND s -> k IS NOT NULL
			UNION ALL SELECT 'all', coalesce(matches.schema, s -> 'additionalProperties'), value FROM members LEFT JOIN matches USING (key)
			UNION ALL SELECT 'all', CASE jsonb_typeof(d.value) WHEN 'array' THEN jsonb_build_object('required', d.value) ELSE d.value END, doc
				FROM jsonb_each(s -> 'dependencies') d JOIN members USING (key)
			UNION ALL SELECT 'all', CASE jsonb_typeof(s -> 'items') WHEN 'array' THEN coalesce(s -> 'items' -> (n::integer - 1), s -> 'additionalItems')
				ELSE s -> 'items' END, e FROM jsonb_array_elements(CASE kind WHEN 'array' THEN doc END) WITH ORDINALITY elements (e, n)
		LOOP
			CONTINUE WHEN part.schema IS NULL;
			schemas := array_append(schemas, part.schema);
			docs := array_append(docs, part.value);
			kinds := array_append(kinds, part.role);
			parents := array_append(parents, i);
			passed := array_append(passed, 0);
			failed := array_append(failed, 0);
		END LOOP;
	END LOOP;
	FOR n IN REVERSE i..1 LOOP
		fits := CASE kinds[n] WHEN 'all' THEN failed[n] = 0 WHEN 'anyOf' THEN passed[n] > 0 WHEN 'oneOf' THEN passed[n] = 1 ELSE passed[n] = 0 END;
		IF n > 1 AND fits THEN
			passed[parents[n]] := passed[parents[n]] + 1;
		ELSIF n > 1 THEN
			failed[parents[n]] := failed[parents[n]] + 1;
		END IF;
	END LOOP;
	RETURN fits;
END $body$;
