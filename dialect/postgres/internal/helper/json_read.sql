-- MariaDB treats a document as text: it keeps the spelling of scalars and keys, the
-- order of members and any duplicates. So these use json and never jsonb for one.
-- Only sproc_json_fault, and what calls it, may be given text that is not valid.

-- The number of MySQL's error for a document, or 0 if it is valid.
CREATE FUNCTION sproc_json_fault(doc text) RETURNS integer
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	parsed json;
	brackets text;
	complaint text;
	later_complaint text;
BEGIN
	parsed := doc::json;
	IF octet_length(doc) - octet_length(replace(replace(doc, '[', ''), '{', '')) < 32 THEN
		RETURN 0;
	END IF;
	brackets := translate(regexp_replace(doc, $re$"(?:[^"\\]|\\.)*"|[^][{}"]+$re$, '', 'g'), '{}', '[]');
	FOR depth IN 1..31 LOOP
		brackets := replace(brackets, '[]', '');
	END LOOP;
	RETURN CASE brackets WHEN '' THEN 0 ELSE 4040 END;
EXCEPTION
	WHEN statement_too_complex THEN
		RETURN 4040;
	WHEN data_exception THEN
		-- The text ended too soon if more of it changes the complaint.
		GET STACKED DIAGNOSTICS complaint = PG_EXCEPTION_DETAIL;
		BEGIN
			parsed := (doc || ' @')::json;
		EXCEPTION WHEN data_exception THEN
			GET STACKED DIAGNOSTICS later_complaint = PG_EXCEPTION_DETAIL;
		END;
		RETURN CASE complaint WHEN later_complaint THEN 4038 ELSE 4037 END;
END $body$;

-- A document if it is valid, and otherwise NULL with a warning.
CREATE FUNCTION sproc_json_document(doc text, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE sproc_json_fault(doc)
	WHEN 0 THEN doc
	WHEN 4037 THEN sproc_warn(storing, 4037, 'Unexpected end of JSON text')
	WHEN 4038 THEN sproc_warn(storing, 4038, 'Syntax error in JSON text')
	ELSE sproc_warn(storing, 4040, 'Limit of 32 on JSON nested structures depth is reached')
END;

-- A path as an array of steps, or NULL with a warning. A step has a name, or the
-- positions from and to, which count from the end if negative, or is deep (**).
-- It is wild if it can select several values.
CREATE FUNCTION sproc_json_path(path text, may_be_wild boolean, storing boolean) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	rest text := substring(path FROM $re$^\s*(?:lax)?(?:strict)?\s*\$(.*)$re$);
	steps jsonb := '[]';
	step jsonb;
	written text;
	ends text[];
	positions integer[];
	fault text;
BEGIN
	LOOP
		rest := btrim(rest, E' \t\r\n');
		EXIT WHEN rest = '';
		written := substring(rest FROM $re$^(?:\*\*(?=.)|\.\*|\."(?:[^"\\]|\\.)*"|\.[^".[*][^.[*]*|\[[^]]*\])$re$);
		step := NULL;
		IF written = '**' THEN
			step := '{"deep": true, "wild": true}';
		ELSIF written = '.*' THEN
			step := '{"name": null, "wild": true}';
		ELSIF written LIKE '."%' THEN
			step := jsonb_build_object('name', substr(written, 2)::jsonb);
		ELSIF written LIKE '.%' THEN
			step := jsonb_build_object('name', substr(written, 2));
		ELSIF written ~ $re$^\[\s*\*\s*\]$re$ THEN
			step := '{"from": 0, "to": -1, "wild": true}';
		ELSE
			ends := string_to_array(replace(replace(substr(left(written, -1), 2), ' to ', ']'), ' ', ''), ']');
			positions := ARRAY(SELECT CASE
				WHEN e ~ '^[-+]?[0-9]{1,9}$' THEN e::integer
				WHEN e ~ '^last(-[0-9]{1,9})?$' THEN -1 - ('0' || substr(e, 6))::integer END FROM unnest(ends) e);
			IF cardinality(ends) IN (1, 2) AND array_position(positions, NULL) IS NULL THEN
				step := jsonb_build_object('from', positions[1], 'to', positions[cardinality(ends)], 'wild', cardinality(ends) = 2);
			END IF;
		END IF;
		steps := steps || step;
		EXIT WHEN steps IS NULL;
		rest := substr(rest, length(written) + 1);
	END LOOP;
	IF steps IS NULL OR jsonb_array_length(steps) >= 32 THEN
		fault := 'sproc:4042:Syntax error in JSON path';
	ELSIF NOT may_be_wild AND steps @> '[{"wild": true}]' THEN
		fault := 'sproc:4044:Wildcards or range in JSON path not allowed';
	ELSE
		RETURN steps;
	END IF;
	IF storing THEN
		RAISE data_exception USING MESSAGE = fault;
	END IF;
	RETURN NULL;
END $body$;

-- The values that a path selects, as written and in the order of the document. Key is
-- a member's, as written, and location the value's own path. Start is where the value
-- would start in a compact document.
--
-- json_each would decode the keys, so an object is given to it with its escapes escaped.
CREATE FUNCTION sproc_json_find(doc text, path jsonb)
RETURNS TABLE (value text, key text, start integer, depth integer, location text)
LANGUAGE plpgsql IMMUTABLE STRICT ROWS 5 SET jit = off AS $body$
#variable_conflict use_column
BEGIN
	RETURN QUERY WITH RECURSIVE walk (taken, value, key, start, depth, location) AS (
		SELECT 0, btrim(doc, E' \t\r\n'), NULL, 1, 1, '$'
		UNION
		SELECT next.* FROM walk, jsonb_to_record(path -> taken) step (name text, "from" integer, "to" integer, wild boolean, deep boolean), LATERAL (
			SELECT taken + 1, value, key, start, depth, location
			WHERE deep OR NOT wild AND "from" IN (0, -1) AND value NOT LIKE '[%'
			UNION ALL
			SELECT taken + (deep IS NULL)::integer, item, spelled, start + reach::integer - length(item), depth + 1,
				location || coalesce('.' || decoded, '[' || n - 1 || ']')
			FROM (
				SELECT *, sum(coalesce(length(spelled) + 1, 0) + length(item) + 1) OVER (ORDER BY n) AS reach, count(*) OVER () AS total,
					CASE WHEN strpos(spelled, $$\u0000$$) = 0 THEN spelled::json #>> '{}' END AS decoded
				FROM (
					SELECT n, '"' || k || '"' AS spelled, regexp_replace(v::text, $re$\\(.)$re$, $re$\1$re$, 'g') AS item
					FROM json_each(CASE WHEN value LIKE '{%' AND "from" IS NULL THEN
						regexp_replace(value, $re$(\\["\\])|\\$re$, $re$\\\\\1$re$, 'g')::json END) WITH ORDINALITY members (k, v, n)
					UNION ALL
					SELECT n, NULL, v::text
					FROM json_array_elements(CASE WHEN value LIKE '[%' AND (deep OR "from" IS NOT NULL) THEN value::json END) WITH ORDINALITY elements (v, n)
				) items
			) measured
			WHERE CASE WHEN "from" IS NULL THEN wild OR decoded = name
				ELSE n - 1 BETWEEN "from" + total * ("from" < 0)::integer AND "to" + total * ("to" < 0)::integer END
		) next
		WHERE taken < jsonb_array_length(path)
	)
	SELECT value, key, start, depth, location FROM walk WHERE taken = jsonb_array_length(path) ORDER BY start;
END $body$;

-- Follows a path with PostgreSQL's own operators, which is many times faster. It gives
-- the value, or '' if there is none, or NULL where the operators might be wrong: at
-- a wildcard, at a name that may occur twice, or near an escape that they refuse.
CREATE FUNCTION sproc_json_follow(doc text, path jsonb) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	step jsonb;
	name text;
BEGIN
	IF strpos(doc, $$\$$) > 0 AND doc ~ $re$\\u(0000|[dD][89a-fA-F])|\\(?:[^"\\]|\\.)*"\s*:$re$ THEN
		RETURN NULL;
	END IF;
	doc := btrim(doc, E' \t\r\n');
	FOR i IN 0..jsonb_array_length(path) - 1 LOOP
		step := path -> i;
		name := step ->> 'name';
		IF step @> '{"wild": true}' OR strpos(substr(doc, strpos(doc, '"' || name || '"') + 1), '"' || name || '"') > 0 THEN
			RETURN NULL;
		ELSIF name IS NOT NULL THEN
			doc := doc::json -> name;
		ELSIF doc LIKE '[%' THEN
			doc := doc::json -> (step ->> 'from')::integer;
		ELSIF step ->> 'from' NOT IN ('0', '-1') THEN
			RETURN '';
		END IF;
		EXIT WHEN doc IS NULL;
	END LOOP;
	RETURN coalesce(doc, '');
END $body$;

-- The first value that a path selects and whose text matches a pattern.
CREATE FUNCTION sproc_json_find_first(doc text, path jsonb, pattern text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT value FROM sproc_json_find(doc, path) WHERE value ~ pattern LIMIT 1);

-- The same, by the fast way if that is safe.
CREATE FUNCTION sproc_json_first(doc text, path jsonb, pattern text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN nullif(coalesce(
	CASE WHEN pattern = '' THEN sproc_json_follow(doc, path)
		ELSE regexp_replace(sproc_json_follow(doc, path), '^(?!' || pattern || ').*', '') END,
	sproc_json_find_first(doc, path, pattern)), '');

-- An array of all the values that some paths select, or NULL if there are none.
CREATE FUNCTION sproc_json_all(doc text, paths jsonb[]) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT '[' || string_agg(value, ',' ORDER BY start) || ']' FROM unnest(paths) path, sproc_json_find(doc, path)
	WHERE array_position(paths, NULL) IS NULL);

-- A document without the space between its tokens.
CREATE FUNCTION sproc_json_compact(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN regexp_replace(doc, $re$("(?:[^"\\]|\\.)*")|[ \t\r\n]+$re$, $re$\1$re$, 'g');

-- A document with one space after each comma and colon, as most functions return it.
CREATE FUNCTION sproc_json_loose(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN ascii(doc) IN (ascii('['), ascii('{')) OR ascii(doc) <= ascii(' ')
	THEN left(regexp_replace(sproc_json_compact(doc) || ',', $re$(?:"(?:[^"\\]|\\.)*"|[^",:])*[,:]$re$, $re$\& $re$, 'g'), -2)
	ELSE rtrim(doc, E' \t\r\n') END;

CREATE FUNCTION sproc_json_extract(doc text, path jsonb) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN path @> '[{"wild": true}]' THEN sproc_json_all(doc, ARRAY[path])
	ELSE nullif(coalesce(sproc_json_follow(doc, path), sproc_json_find_first(doc, path, '')), '') END;

-- The contents of a string, and any other value as it is.
CREATE FUNCTION sproc_json_contents(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN value LIKE '"%' THEN value::json #>> '{}' ELSE value END;

CREATE FUNCTION sproc_json_unquote(value text, storing boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN ltrim(value, E' \t\r\n') NOT LIKE '"%' THEN value WHEN sproc_json_fault(value) = 0 THEN value::json #>> '{}'
	ELSE coalesce(sproc_json_document(value, storing), value) END;

-- What JSON_VALUE makes of a scalar.
CREATE FUNCTION sproc_json_scalar(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE value WHEN 'null' THEN NULL WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE sproc_json_contents(value) END;

CREATE FUNCTION sproc_json_type(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN json_typeof(doc::json) <> 'number' THEN upper(json_typeof(doc::json) COLLATE "C") COLLATE "default"
	WHEN strpos(doc, '.') > 0 THEN 'DOUBLE' ELSE 'INTEGER' END;

CREATE FUNCTION sproc_json_depth(doc text) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT max(depth) FROM sproc_json_find(doc, '[{"deep": true, "wild": true}]'));

CREATE FUNCTION sproc_json_length(doc text) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE json_typeof(doc::json)
	WHEN 'array' THEN json_array_length(doc::json)
	WHEN 'object' THEN (SELECT count(*)::integer FROM sproc_json_find(doc, '[{"name": null, "wild": true}]'))
	ELSE 1
END;

CREATE FUNCTION sproc_json_keys(doc text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT '[' || coalesce(string_agg(key, ', ' ORDER BY start), '') || ']'
	FROM (SELECT key, min(start) AS start FROM sproc_json_find(doc, '[{"name": null, "wild": true}]') GROUP BY key) keys
	HAVING json_typeof(doc::json) = 'object');

-- Whether a word is 'all' and not 'one'. It is NULL, with a warning, if it is neither.
CREATE FUNCTION sproc_json_wants_all(word text, storing boolean) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE lower(word COLLATE "C") WHEN 'all' THEN true WHEN 'one' THEN false
	ELSE sproc_warn(storing, 4046, 'Argument 2 must be "one" or "all"')::boolean END;

CREATE FUNCTION sproc_json_contains_path(doc text, wants_all boolean, paths jsonb[]) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT CASE WHEN wants_all THEN bool_and(value IS NOT NULL) ELSE bool_or(value IS NOT NULL) END
	FROM unnest(paths) path, sproc_json_first(doc, path, '') value WHERE array_position(paths, NULL) IS NULL);

-- Whether a document 'contains' or 'equals' another. Each question about two containers
-- adds those about their items to a list, whose answers are then gathered from its end.
-- The third kind of question is whether a value is contained by one 'among' an array's.
CREATE FUNCTION sproc_json_relates(doc text, relation text, other text) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	lefts json[] := ARRAY[doc::json];
	rights json[] := ARRAY[other::json];
	questions text[] := ARRAY[relation];
	askers integer[] := ARRAY[0];
	answers boolean[];
	i integer := 0;
	a json;
	b json;
	kind text;
	asked record;
BEGIN
	WHILE i < cardinality(lefts) LOOP
		i := i + 1;
		a := lefts[i];
		b := rights[i];
		kind := CASE WHEN questions[i] = 'among' THEN 'among'
			WHEN json_typeof(a) = 'array' AND questions[i] = 'contains' THEN 'subset'
			WHEN json_typeof(a) = json_typeof(b) THEN json_typeof(a) ELSE 'different' END;
		answers[i] := CASE WHEN kind IN ('among', 'different') THEN false
			WHEN kind = 'array' THEN json_array_length(a) = json_array_length(b)
			WHEN kind IN ('subset', 'object') THEN true ELSE a::jsonb = b::jsonb END;
		IF kind = 'object' AND questions[i] = 'equals' THEN
			answers[i] := (SELECT count(*) FROM json_each(a)) = (SELECT count(*) FROM json_each(b));
		END IF;
		CONTINUE WHEN kind NOT IN ('among', 'subset', 'array', 'object');
		FOR asked IN
			SELECT value AS x, 'contains' AS question, b AS y FROM json_array_elements(CASE kind WHEN 'among' THEN a END)
			UNION ALL
			SELECT a, 'among', value FROM json_array_elements(CASE WHEN kind <> 'subset' THEN NULL
				WHEN json_typeof(b) = 'array' THEN b ELSE json_build_array(b) END)
			UNION ALL
			SELECT x, 'equals', y FROM ROWS FROM (json_array_elements(CASE kind WHEN 'array' THEN a END),
				json_array_elements(CASE kind WHEN 'array' THEN b END)) pairs (x, y)
			UNION ALL
			SELECT (SELECT mine.value FROM json_each(a) mine WHERE mine.key = theirs.key LIMIT 1), questions[i], value
			FROM json_each(CASE kind WHEN 'object' THEN b END) theirs
		LOOP
			lefts := array_append(lefts, asked.x);
			rights := array_append(rights, asked.y);
			questions := array_append(questions, asked.question);
			askers := array_append(askers, i);
		END LOOP;
	END LOOP;
	FOR j IN REVERSE i..2 LOOP
		answers[askers[j]] := CASE questions[askers[j]] WHEN 'among' THEN answers[askers[j]] OR answers[j] ELSE answers[askers[j]] AND answers[j] END;
	END LOOP;
	RETURN answers[1];
END $body$;

CREATE FUNCTION sproc_json_contains(doc text, other text, path jsonb) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(sproc_json_relates(sproc_json_first(doc, path, ''), 'contains', other), false);

-- A value in an array of its own, unless it is an array.
CREATE FUNCTION sproc_json_as_array(value text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE json_typeof(value::json) WHEN 'array' THEN value ELSE '[' || value || ']' END;

CREATE FUNCTION sproc_json_overlaps(doc text, other text) RETURNS boolean
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN json_typeof(doc::json) = 'object' AND json_typeof(other::json) = 'object'
	THEN EXISTS (SELECT FROM json_each(other::json) theirs WHERE sproc_json_relates(
		(SELECT mine.value::text FROM json_each(doc::json) mine WHERE mine.key = theirs.key LIMIT 1), 'equals', theirs.value::text))
	ELSE EXISTS (SELECT FROM json_array_elements(sproc_json_as_array(doc)::json) mine, json_array_elements(sproc_json_as_array(other)::json) theirs
		WHERE sproc_json_relates(mine::text, 'equals', theirs::text))
END;

-- The locations of the scalars that match a pattern of LIKE exactly, at or below some paths.
CREATE FUNCTION sproc_json_search(doc text, wants_all boolean, pattern text, escaper text, paths jsonb[]) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT CASE WHEN wants_all AND count(*) > 1 THEN '[' || string_agg(quoted, ', ' ORDER BY start) || ']' ELSE (array_agg(quoted ORDER BY start))[1] END
	FROM (SELECT DISTINCT start, sproc_json_quote(location) AS quoted
		FROM unnest(paths) path, sproc_json_find(doc, path || '{"deep": true, "wild": true}')
		WHERE array_position(paths, NULL) IS NULL AND CASE WHEN value !~ '^[[{]' THEN
			-- An escape character at the end of a pattern stands for itself.
			sproc_json_contents(value) LIKE pattern || repeat(escaper, (length(pattern) - length(rtrim(pattern, escaper))) % 2) ESCAPE escaper END) matches);
