-- The functions that change a document take and return it compact, so that the
-- positions which sproc_json_find gives are those in its text.

CREATE FUNCTION sproc_json_quote(value text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
BEGIN
	value := replace(replace(value, $$\$$, $$\\$$), '"', $$\"$$);
	IF value ~ $re$[\x01-\x1f]$re$ THEN
		FOR code IN 1..31 LOOP
			value := replace(value, chr(code), $$\$$ || CASE WHEN code IN (8, 9, 10, 12, 13) THEN substr('btn fr', code - 7, 1)
				ELSE 'u' || lpad(upper(to_hex(code)), 4, '0') END);
		END LOOP;
	END IF;
	RETURN '"' || value || '"';
END $body$;

-- A container with one more item at its end.
CREATE FUNCTION sproc_json_extend(container text, item text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN left(container, -1) || CASE WHEN length(container) > 2 THEN ',' ELSE '' END || item || right(container, 1);

CREATE FUNCTION sproc_json_set(doc text, path jsonb, item text, inserts boolean, replaces boolean) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN coalesce(
	(SELECT CASE WHEN replaces THEN overlay(doc PLACING item FROM start FOR length(value)) ELSE doc END FROM sproc_json_find(doc, path) LIMIT 1),
	(SELECT overlay(doc PLACING CASE
			WHEN path -> -1 ? 'from' THEN sproc_json_extend(sproc_json_as_array(value), item)
			WHEN value LIKE '{%' THEN sproc_json_extend(value, sproc_json_quote(path -> -1 ->> 'name') || ':' || item)
		END FROM start FOR length(value)) FROM sproc_json_find(doc, path - -1) WHERE inserts LIMIT 1),
	doc);

CREATE FUNCTION sproc_json_array_append(doc text, path jsonb, item text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT overlay(doc PLACING sproc_json_extend(sproc_json_as_array(value), item) FROM start FOR length(value))
	FROM sproc_json_find(doc, path) LIMIT 1);

CREATE FUNCTION sproc_json_array_insert(doc text, path jsonb, item text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN path -> -1 ? 'from' THEN coalesce(
	(SELECT CASE WHEN value LIKE '[%' THEN overlay(doc PLACING (
			SELECT '[' || string_agg(element, ',' ORDER BY n) || ']' FROM (
				SELECT v::text, n FROM json_array_elements(value::json) WITH ORDINALITY elements (v, n)
				UNION ALL
				SELECT item, 0.5 + place + CASE WHEN place < 0 THEN json_array_length(value::json) + 1 ELSE 0 END
			) elements (element, n)
		) FROM start FOR length(value)) END
	FROM sproc_json_find(doc, path - -1), CAST(path -> -1 AS jsonb) step, CAST(step ->> 'from' AS integer) place LIMIT 1),
	doc) END;

-- An item goes with the comma before it or, if it is the first, with the one after it.
CREATE FUNCTION sproc_json_remove(doc text, path jsonb) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN path <> '[]' THEN coalesce(
	(SELECT CASE WHEN head LIKE '%,' THEN left(head, -1) || tail ELSE head || regexp_replace(tail, '^,', '') END
	FROM (SELECT * FROM sproc_json_find(doc, path) LIMIT 1) target, (SELECT * FROM sproc_json_find(doc, path - -1) LIMIT 1) parent,
		LATERAL (SELECT left(doc, target.start - 1 - coalesce(length(target.key) + 1, 0)), substr(doc, target.start + length(target.value))) rest (head, tail)
	WHERE target.start > parent.start AND target.start < parent.start + length(parent.value)),
	doc) END;

-- JSON_MERGE_PATCH or JSON_MERGE_PRESERVE. The stack holds the rest of the result: pairs
-- of values that are yet to be merged, and finished text, whose other half is NULL.
-- The escapes are escaped meanwhile, so that json_each gives the keys as written.
CREATE FUNCTION sproc_json_merge(doc text, other text, patches boolean) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	lefts text[] := ARRAY[regexp_replace(doc, $re$(\\["\\])|\\$re$, $re$\\\\\1$re$, 'g')];
	rights text[] := ARRAY[regexp_replace(other, $re$(\\["\\])|\\$re$, $re$\\\\\1$re$, 'g')];
	top integer := 1;
	merged text := '';
	a text;
	b text;
	member record;
BEGIN
	WHILE top > 0 LOOP
		a := lefts[top];
		b := rights[top];
		top := top - 1;
		IF b IS NULL OR patches AND b NOT LIKE '{%' THEN
			merged := merged || coalesce(b, a);
		ELSIF NOT patches AND (a NOT LIKE '{%' OR b NOT LIKE '{%') THEN
			merged := merged || '[' || concat_ws(',',
				nullif(regexp_replace(a, $re$^\[(.*)\]$$re$, $re$\1$re$), ''), nullif(regexp_replace(b, $re$^\[(.*)\]$$re$, $re$\1$re$), '')) || ']';
		ELSE
			merged := merged || '{';
			top := top + 1;
			lefts[top] := '}';
			rights[top] := NULL;
			FOR member IN
				WITH members AS (
					SELECT side, n, key, value::text, name, row_number() OVER (PARTITION BY side, name ORDER BY n) AS occurrence
					FROM (VALUES (1, CASE WHEN a LIKE '{%' THEN a END), (2, b)) sides (side, object),
						json_each(object::json) WITH ORDINALITY m (key, value, n), json_extract_path_text(('"' || key || '"')::json, VARIADIC '{}') name)
				SELECT coalesce(mine.key, theirs.key) AS key, mine.value AS mine, theirs.value AS theirs, theirs.occurrence > 1 AS repeated,
					row_number() OVER (ORDER BY mine.n, theirs.n) AS place
				FROM (SELECT * FROM members WHERE side = 1) mine FULL JOIN (SELECT * FROM members WHERE side = 2) theirs USING (name, occurrence)
				WHERE NOT (patches AND theirs.value IS NOT DISTINCT FROM 'null' AND theirs.occurrence = 1)
				ORDER BY place DESC
			LOOP
				IF member.repeated THEN
					RAISE data_exception USING MESSAGE = 'sproc:1235:sproc does not support merging an object with a repeated key in a definition';
				END IF;
				lefts[top + 1] := coalesce(member.mine, CASE WHEN patches THEN 'null' ELSE member.theirs END);
				rights[top + 1] := CASE WHEN patches OR member.mine IS NOT NULL THEN member.theirs END;
				lefts[top + 2] := CASE member.place WHEN 1 THEN '' ELSE ',' END || to_json(member.key) || ':';
				rights[top + 2] := NULL;
				top := top + 2;
			END LOOP;
		END IF;
	END LOOP;
	RETURN regexp_replace(merged, $re$\\(.)$re$, $re$\1$re$, 'g');
END $body$;

-- A patch that is not an object replaces even NULL.
CREATE FUNCTION sproc_json_patch(doc text, patch text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE WHEN patch LIKE '{%' THEN sproc_json_merge(doc, patch, true) ELSE patch END;

-- An array of at most one scalar stays on one line.
CREATE FUNCTION sproc_json_detailed(doc text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $body$
DECLARE
	token text;
	previous text := '';
	depth integer := 0;
	result text := '';
BEGIN
	FOR token IN SELECT m[1] FROM regexp_matches(doc, $re$\[(?:"(?:[^"\\]|\\.)*"|[^][{}",:]*)\]|"(?:[^"\\]|\\.)*"|[^][{}",:]+|.$re$, 'g') m LOOP
		depth := depth - (token IN (']', '}'))::integer;
		IF token IN (']', '}') OR previous IN ('[', '{', ',') OR previous = ':' AND token ~ '^[[{]' THEN
			result := result || E'\n' || repeat('    ', depth);
		END IF;
		result := result || CASE token WHEN ':' THEN ': ' ELSE token END;
		depth := depth + (token IN ('[', '{'))::integer;
		previous := token;
	END LOOP;
	RETURN result;
END $body$;
