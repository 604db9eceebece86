-- REGEXP_INSTR, REGEXP_SUBSTR and REGEXP_REPLACE as MySQL 8 has them. They take patterns as
-- sproc_regexp_matches does, and a template as sproc_regexp_expand does.
CREATE FUNCTION sproc_icu_instr(subject text, pattern text, start integer, occurrence integer, after integer) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN after NOT IN (0, 1) THEN sproc_warn(true, 1210, 'Incorrect arguments to regexp_instr: return_option must be 1 or 0.')::integer
	WHEN start < 1 OR start > length(subject) AND subject <> '' THEN sproc_warn(true, 3686, 'Index out of bounds in regular expression search.')::integer
	ELSE coalesce(nullif(sproc_regexp_instr(substr(subject, start), pattern, 1, occurrence, after), 0) + start - 1, 0) END;

CREATE FUNCTION sproc_icu_start(subject text, start integer, name text) RETURNS integer
LANGUAGE sql IMMUTABLE STRICT
RETURN CASE WHEN start < 1 THEN sproc_warn(true, 1583, 'Incorrect parameters in the call to native function ''' || name || '''')::integer
	WHEN start > length(subject) + 1 THEN sproc_warn(true, 3686, 'Index out of bounds in regular expression search.')::integer
	ELSE start END;

CREATE FUNCTION sproc_icu_substr(subject text, pattern text, start integer, occurrence integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT groups[1] FROM sproc_regexp_matches(subject, pattern, sproc_icu_start(subject, start, 'regexp_substr'))
	OFFSET greatest(occurrence, 1) - 1 LIMIT 1);

CREATE FUNCTION sproc_icu_replace(subject text, pattern text, template text, start integer, occurrence integer) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT coalesce(string_agg(substr(subject, done, place - done) || sproc_regexp_expand(template, groups), '' ORDER BY place)
			FILTER (WHERE subject <> ''), '') || substr(subject, coalesce(max(place + length(groups[1])), 1))
	FROM (SELECT place, groups, lag(place + length(groups[1]), 1, 1) OVER (ORDER BY place) AS done
		FROM sproc_regexp_matches(subject, pattern, sproc_icu_start(subject, start, 'regexp_replace')) WITH ORDINALITY
		WHERE occurrence = 0 OR ordinality = greatest(occurrence, 1)) replaced);

-- The result of a function, unless that is NULL for an argument which is not.
CREATE FUNCTION sproc_complaining(result anyelement, argument text, kind text, name text) RETURNS anyelement
LANGUAGE plpgsql IMMUTABLE AS $body$
BEGIN
	IF result IS NULL AND argument IS NOT NULL THEN
		RAISE data_exception USING MESSAGE = format('sproc:1411:Incorrect %s value: ''%s'' for function %s', kind, left(argument, 128), name);
	END IF;
	RETURN result;
END $body$;

CREATE FUNCTION sproc_checked_random_bytes(count integer) RETURNS bytea
LANGUAGE sql VOLATILE STRICT
RETURN CASE WHEN count BETWEEN 1 AND 1024 THEN sproc_random_bytes(count)
	ELSE sproc_warn(true, 1690, 'length value is out of range in ''random_bytes''')::bytea END;

-- A double of at least 1 in size, rounded to two decimals by its exact value, as printf does.
CREATE FUNCTION sproc_hundredths(n double precision) RETURNS numeric
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT round(sign(n)::numeric * (trunc(abs(n))::numeric + ((scaled + (1::bigint << 51) - 1 + ((scaled >> 52) & 1)) >> 52) / 100.0), 2)
	FROM (SELECT ((abs(n) - trunc(abs(n))) * 2 ^ 52)::bigint * 100) AS fraction (scaled));

-- A quantity in the greatest unit that it reaches, or else as a whole number of some width.
CREATE FUNCTION sproc_in_units(n double precision, width integer, least_unit text, units text[], sizes double precision[]) RETURNS text
LANGUAGE sql IMMUTABLE STRICT
RETURN (SELECT CASE WHEN i = 0 THEN format('%*s %s', width, trunc(n)::integer, least_unit)
		WHEN abs(n / sizes[i]) >= 100000 THEN ltrim(to_char(n / sizes[i], '9.99EEEE')) || ' ' || units[i]
		ELSE sproc_hundredths(n / sizes[i]) || ' ' || units[i] END
	FROM width_bucket(abs(n), sizes) AS i);
